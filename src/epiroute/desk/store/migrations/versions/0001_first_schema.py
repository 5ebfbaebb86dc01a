"""The first schema."""

from alembic import op
from sqlalchemy import JSON, Boolean, Column, Date, DateTime, ForeignKey, Integer, LargeBinary, Text

revision = "0001"
down_revision = None


def upgrade() -> None:
    moment = DateTime(timezone=True)
    op.create_table(
        "desk_documents",
        Column("digest", Text, primary_key=True),
        Column("content", LargeBinary, nullable=False),
    )
    state = op.create_table(
        "desk_state",
        Column("revision", Integer, nullable=False),
        Column("register", Text, ForeignKey("desk_documents.digest")),
    )
    op.bulk_insert(state, [{"revision": 0, "register": None}])
    op.create_table(
        "desk_edits",
        Column("kind", Text, primary_key=True),
        Column("id", Text, primary_key=True),
        Column("value", JSON, nullable=False),
        Column("over", JSON, nullable=False),
        Column("farm", JSON, nullable=False),
        Column("who", Text, nullable=False),
        Column("at", moment, nullable=False),
    )
    op.create_table(
        "desk_plans",
        Column("number", Integer, primary_key=True, autoincrement=False),
        Column("at", moment, nullable=False),
        Column("who", Text, nullable=False),
        Column("date", Date, nullable=False),
        Column("situation", Text, nullable=False),
        Column("mark", Text, nullable=False),
        Column("infected", Integer, nullable=False),
        Column("trips", Integer, nullable=False),
        Column("failed", Integer, nullable=False),
        Column("inputs", Text, ForeignKey("desk_documents.digest"), nullable=False),
        Column("plan", Text, ForeignKey("desk_documents.digest"), nullable=False),
    )
    op.create_table(
        "desk_handouts",
        Column("site", Text, primary_key=True),
        Column("presumed", Boolean, primary_key=True),
        Column("plan", Integer, ForeignKey("desk_plans.number"), nullable=False),
    )
    op.create_table(
        "desk_log",
        Column("number", Integer, primary_key=True),
        Column("at", moment, nullable=False),
        Column("who", Text, nullable=False),
        Column("action", Text, nullable=False),
        Column("subject", Text, nullable=False, index=True),
        Column("message", Text, nullable=False),
        Column("note", Text, nullable=False),
    )
    op.create_table(
        "desk_tokens",
        Column("number", Integer, primary_key=True),
        Column("name", Text, nullable=False),
        Column("role", Text, nullable=False),
        Column("digest", Text, nullable=False, unique=True),
        Column("issued", moment, nullable=False),
        Column("first_used", moment),
        Column("revoked", moment),
    )
