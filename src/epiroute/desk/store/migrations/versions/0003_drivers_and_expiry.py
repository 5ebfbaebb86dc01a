"""A token can expire, and a driver's token belongs to a vehicle."""

from alembic import op
from sqlalchemy import Column, DateTime, Text

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("desk_tokens", Column("expires", DateTime(timezone=True)))
    op.add_column("desk_tokens", Column("vehicle", Text))
