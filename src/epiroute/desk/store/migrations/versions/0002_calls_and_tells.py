"""Visits become calls, and sites that hold an earlier plan become entries to tell."""

import datetime
import json
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

from alembic import op
from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    DateTime,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
    func,
    select,
)

revision = "0002"
down_revision = "0001"

_MOMENT = DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("desk_state", Column("clock", DateTime))
    calls = op.create_table(
        "desk_calls",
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
        Column("at", _MOMENT, nullable=False),
    )
    tells = op.create_table(
        "desk_tells",
        Column("number", Integer, primary_key=True),
        Column("plan", Integer, ForeignKey("desk_plans.number"), nullable=False),
        Column("held", Integer, ForeignKey("desk_plans.number"), nullable=False),
        Column("site", Text, nullable=False),
        Column("vehicle", Text, nullable=False),
        Column("urgent", Boolean, nullable=False),
        Column("exposed", Boolean, nullable=False, default=False),
        Column("message", Text, nullable=False),
        Column("trips", JSON, nullable=False),
        Column("told_by", Text),
        Column("told_at", _MOMENT, index=True),
    )
    _give_plans_a_start()
    _visits_to_calls(calls)
    _handouts_to_tells(tells)


def _table(name: str) -> Table:
    return Table(name, MetaData(), autoload_with=op.get_bind(), resolve_fks=False)


def _give_plans_a_start() -> None:
    op.add_column("desk_plans", Column("starts", DateTime))
    connection = op.get_bind()
    plans = _table("desk_plans")
    for date in connection.scalars(select(plans.c.date).distinct()).all():
        midnight = datetime.datetime.combine(date, datetime.time())
        connection.execute(plans.update().where(plans.c.date == date).values(starts=midnight))


def _visits_to_calls(calls: Table) -> None:
    """A visit takes its time and vehicle from the plan that was current when it was recorded."""
    connection = op.get_bind()
    edits = _table("desk_edits")
    plans = _table("desk_plans")
    made = connection.execute(select(plans.c.at, plans.c.plan).order_by(plans.c.number.desc())).all()
    visits_of = _visits_reader()
    is_visit = edits.c.kind == "last_visit"
    rows: list[dict[str, Any]] = []
    for edit in connection.execute(select(edits).where(is_visit).order_by(edits.c.at, edits.c.id)).all():
        if edit.value is None:
            continue
        digest = next((plan.plan for plan in made if plan.at <= edit.at), None)
        planned = visits_of(digest).get((edit.id, edit.value)) if digest else None
        arrive, vehicle = planned or (edit.value, "")
        rows.append(
            {
                "id": f"0-{len(rows) + 1}",
                "farm": edit.id,
                "kind": "vet",
                "arrive": datetime.datetime.fromisoformat(arrive),
                "vehicle": vehicle,
                "trip": "",  # Release 1.0 gave the same ids to other trips in each plan.
                "outcome": "done",
                "result": "",
                "day_only": True,
                "who": edit.who,
                "at": edit.at,
            }
        )
        if edit.value < (edit.over or ""):  # It also hides a later day in the register.
            connection.execute(edits.update().where(is_visit, edits.c.id == edit.id).values(value=JSON.NULL))
        else:
            connection.execute(edits.delete().where(is_visit, edits.c.id == edit.id))
    if rows:
        connection.execute(calls.insert(), rows)


def _visits_reader() -> Callable[[str], dict[tuple[str, str], tuple[str, str]]]:
    documents = _table("desk_documents")

    @cache
    def visits_of(digest: str) -> dict[tuple[str, str], tuple[str, str]]:
        """Return the time and the vehicle of a plan's visits, by farm and day."""
        content = op.get_bind().scalar(select(documents.c.content).where(documents.c.digest == digest))
        plan: Any = json.loads(zlib.decompress(content or b""))
        return {
            (stop["farm"], stop["arrive"][:10]): (
                stop["arrive"],
                trip.get("vehicle") or f"{schedule['site']}/{trip['team']}",
            )
            for schedule in plan["schedules"]
            if schedule["kind"] == "vet"
            for trip in schedule["trips"]
            for stop in trip["stops"]
        }

    return visits_of


def _handouts_to_tells(tells: Table) -> None:
    """A site was presumed to hold a plan for as long as trips of it were still to be called back."""
    connection = op.get_bind()
    latest = connection.scalar(select(func.max(_table("desk_plans").c.number)))
    old = _table("desk_handouts")
    held = connection.execute(select(old).order_by(old.c.site, old.c.plan, old.c.presumed)).all()
    is_urgent = {(row.site, row.plan): row.presumed for row in held if row.plan != latest}
    for (site, plan), urgent in is_urgent.items():
        danger = ", and some of those trips must not be driven" if urgent else ""
        message = f"Change to the newest pack of sheets. This site may still work to plan {plan}{danger}."
        entry = {"site": site, "vehicle": "", "urgent": urgent, "message": message, "trips": []}
        connection.execute(tells.insert(), {"plan": latest, "held": plan, **entry})
    op.drop_table("desk_handouts")
    handouts = op.create_table(
        "desk_handouts",
        Column("site", Text, primary_key=True),
        Column("plan", Integer, ForeignKey("desk_plans.number"), nullable=False),
    )
    op.bulk_insert(handouts, [{"site": row.site, "plan": row.plan} for row in held if not row.presumed])
