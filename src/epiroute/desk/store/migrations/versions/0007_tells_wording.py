"""What a driver is told can be said again in another language."""

from alembic import op
from sqlalchemy import JSON, Column

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("desk_tells", Column("wording", JSON))
