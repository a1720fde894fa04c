"""The record of the grid operator's dimming signal."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "dimming",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("site", sa.Text(), nullable=False),
        sa.Column("time", sa.Double(), nullable=False),
        sa.Column("event", sa.Text(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("via", sa.Text()),
        sa.Column("limit_kw", sa.Double()),
        sa.Column("sun_kw", sa.Double()),
        sa.Column("allowed_kw", sa.Double()),
        sa.Column("measured_kw", sa.Double()),
        sa.Column("cars_unread", sa.Integer(), nullable=False),
    )
    op.create_index("dimming_by_site", "dimming", ["site", "id"])
    op.create_index("dimming_by_time", "dimming", ["site", "time"])
