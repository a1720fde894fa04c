"""Signed meter values."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "signed_values",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("site", sa.Text(), nullable=False),
        sa.Column("time", sa.Double(), nullable=False),
        sa.Column("charger", sa.Text(), nullable=False),
        sa.Column("session", sa.Integer()),
        sa.Column("charger_time", sa.Double()),
        sa.Column("context", sa.Text(), nullable=False),
        sa.Column("value", sa.JSON(), nullable=False),
        sa.Column("digest", sa.BigInteger(), nullable=False),
    )
    once = ["site", "charger", "digest"]
    op.create_index("signed_values_once", "signed_values", once, unique=True)
    op.create_index("signed_values_by_session", "signed_values", ["site", "session"])
