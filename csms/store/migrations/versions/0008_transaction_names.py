"""The ids that OCPP 2.0.1 chargers give their transactions."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("sessions", sa.Column("transaction_name", sa.Text()))
    op.create_index("sessions_by_name", "sessions", ["site", "charger", "transaction_name"])
