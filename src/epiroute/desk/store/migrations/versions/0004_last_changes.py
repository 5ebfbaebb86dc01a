"""Each person's last change is kept, so that it can be undone."""

from alembic import op
from sqlalchemy import JSON, Column, DateTime, Integer, Text

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "desk_last_changes",
        Column("who", Text, primary_key=True),
        Column("number", Integer, nullable=False),
        Column("at", DateTime(timezone=True), nullable=False),
        Column("kind", Text, nullable=False),
        Column("content", JSON, nullable=False),
        Column("words", Text, nullable=False),
    )
