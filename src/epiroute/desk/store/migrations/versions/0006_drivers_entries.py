"""What drivers report on their phones."""

from alembic import op
from sqlalchemy import Boolean, Column, DateTime, Integer, Text, UniqueConstraint

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("desk_calls", Column("stage", Text, nullable=False, server_default=""))
    op.create_table(
        "desk_entries",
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
        Column("received", DateTime(timezone=True), nullable=False),
        Column("remark", Text, nullable=False),
        UniqueConstraint("vehicle", "id", name="desk_entries_once"),
    )
    op.create_index("desk_entries_by_vehicle", "desk_entries", ["vehicle", "number"])
    op.create_index("desk_tells_by_vehicle", "desk_tells", ["vehicle"])
