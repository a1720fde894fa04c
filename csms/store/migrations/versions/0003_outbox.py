"""Messages that wait for a back end."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "outbox",
        sa.Column("site", sa.Text(), primary_key=True),
        sa.Column("charger", sa.Text(), primary_key=True),
        sa.Column("serial", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("time", sa.Double(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("payload", sa.Text()),
        sa.Column("session", sa.Integer()),
        sa.Column("digest", sa.BigInteger()),
        sa.Column("refusal", sa.Text()),
    )
