"""The remark on a driver's entry can be told in the reader's language."""

from alembic import op
from sqlalchemy import JSON, Column

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("desk_entries", Column("wording", JSON))
