"""The tables as they are now. Any change here needs a migration in migrations/versions."""

import datetime

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Date,
    DateTime,
    Dialect,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)


class Moment(TypeDecorator[datetime.datetime]):
    """A time in UTC. SQLite forgets the zone, and PostgreSQL answers in its own."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(
        self, value: datetime.datetime | None, dialect: Dialect
    ) -> datetime.datetime | None:
        if value is None:
            return None
        return value.astimezone(datetime.UTC) if value.tzinfo else value.replace(tzinfo=datetime.UTC)


def now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC).replace(microsecond=0)


# The names share a prefix, since the database may be the one that holds the register.
VERSION_TABLE = "desk_schema"
metadata = MetaData()

documents = Table(
    "desk_documents",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)
# One row. `revision` counts the changes to `register`, `clock`, the edits and the calls.
state = Table(
    "desk_state",
    metadata,
    Column("revision", Integer, nullable=False),
    Column("register", Text, ForeignKey(documents.c.digest)),
    Column("clock", DateTime),
)
edits = Table(
    "desk_edits",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("value", JSON, nullable=False),
    Column("over", JSON, nullable=False),
    Column("farm", JSON, nullable=False),
    Column("who", Text, nullable=False),
    Column("at", Moment, nullable=False),
)
# `arrive` and `leave` are local times, as in a plan.
calls = Table(
    "desk_calls",
    metadata,
    Column("id", Text, primary_key=True),
    Column("farm", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("arrive", DateTime, nullable=False),
    Column("leave", DateTime),
    Column("vehicle", Text, nullable=False),
    Column("trip", Text, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("result", Text, nullable=False),
    Column("day_only", Boolean, nullable=False),
    Column("who", Text, nullable=False),
    Column("at", Moment, nullable=False),
    Column("stage", Text, nullable=False, server_default=""),
)
# What drivers have sent. `id` is the phone's, `stop` is the key of a stop or a notice, and `time` is local.
entries = Table(
    "desk_entries",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("vehicle", Text, nullable=False),
    Column("id", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("undo", Boolean, nullable=False),
    Column("trip", Text, nullable=False),
    Column("stop", Text, nullable=False),
    Column("farm", Text, nullable=False),
    Column("place", Text, nullable=False),
    Column("time", DateTime, nullable=False),
    Column("received", Moment, nullable=False),
    Column("remark", Text, nullable=False),
    Column("wording", JSON),  # Of the remark.
    UniqueConstraint("vehicle", "id", name="desk_entries_once"),
    Index("desk_entries_by_vehicle", "vehicle", "number"),
)
plans = Table(
    "desk_plans",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("at", Moment, nullable=False),
    Column("who", Text, nullable=False),
    Column("date", Date, nullable=False),
    Column("situation", Text, nullable=False),
    Column("mark", Text, nullable=False),
    Column("infected", Integer, nullable=False),
    Column("trips", Integer, nullable=False),
    Column("failed", Integer, nullable=False),
    Column("inputs", Text, ForeignKey(documents.c.digest), nullable=False),
    Column("plan", Text, ForeignKey(documents.c.digest), nullable=False),
    Column("starts", DateTime),  # Never null, but SQLite can add no other column to a table with rows.
)
# The plan that a site was last given.
handouts = Table(
    "desk_handouts",
    metadata,
    Column("site", Text, primary_key=True),
    Column("plan", Integer, ForeignKey(plans.c.number), nullable=False),
)
# Every plan's `to_tell`. `held` is the plan that the driver works to until told.
tells = Table(
    "desk_tells",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("plan", Integer, ForeignKey(plans.c.number), nullable=False),
    Column("held", Integer, ForeignKey(plans.c.number), nullable=False),
    Column("site", Text, nullable=False),
    Column("vehicle", Text, nullable=False),
    Column("urgent", Boolean, nullable=False),
    Column("exposed", Boolean, nullable=False, default=False),
    Column("message", Text, nullable=False),
    Column("trips", JSON, nullable=False),
    Column("told_by", Text),
    Column("told_at", Moment, index=True),
    Column("wording", JSON),
    Index("desk_tells_by_vehicle", "vehicle"),
)
# What operators have pinned or unpinned in a plan. The plan that continues it has the pins in itself.
pins = Table(
    "desk_pins",
    metadata,
    Column("plan", Integer, ForeignKey(plans.c.number), primary_key=True),
    Column("trip", Text, primary_key=True),
    Column("pinned", Boolean, nullable=False),
)
log = Table(
    "desk_log",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("at", Moment, nullable=False),
    Column("who", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("subject", Text, nullable=False, index=True),
    Column("message", Text, nullable=False),
    Column("note", Text, nullable=False),
    Column("wording", JSON),
)
# `number` is that of the change's last entry in the log.
last_changes = Table(
    "desk_last_changes",
    metadata,
    Column("who", Text, primary_key=True),
    Column("number", Integer, nullable=False),
    Column("at", Moment, nullable=False),
    Column("kind", Text, nullable=False),
    Column("content", JSON, nullable=False),
    Column("words", Text, nullable=False),
    Column("wording", JSON),
)
tokens = Table(
    "desk_tokens",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("digest", Text, nullable=False, unique=True),
    Column("issued", Moment, nullable=False),
    Column("first_used", Moment),
    Column("revoked", Moment),
    Column("expires", Moment),
    Column("vehicle", Text),  # Only a driver's token has one.
)
