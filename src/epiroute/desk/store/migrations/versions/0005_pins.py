"""Operators can pin trips."""

from alembic import op
from sqlalchemy import Boolean, Column, ForeignKey, Integer, Text

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "desk_pins",
        Column("plan", Integer, ForeignKey("desk_plans.number"), primary_key=True),
        Column("trip", Text, primary_key=True),
        Column("pinned", Boolean, nullable=False),
    )
