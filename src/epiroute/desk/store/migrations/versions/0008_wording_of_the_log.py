"""The log and each person's last change can be told in the reader's language."""

from alembic import op
from sqlalchemy import JSON, Column

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("desk_log", Column("wording", JSON))
    op.add_column("desk_last_changes", Column("wording", JSON))
