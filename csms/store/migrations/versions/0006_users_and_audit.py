"""Users and the audit log. Sessions with no driver get the one that statements showed for them."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"
CHUNK = 2000


def upgrade() -> None:
    op.create_table(
        "users",
        sa.Column("key", sa.Text(), primary_key=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("sites", sa.JSON()),
        sa.Column("password_hash", sa.Text()),
    )
    op.create_table(
        "user_tokens",
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("user", sa.Text(), nullable=False),
        sa.Column("label", sa.Text()),
        sa.Column("created", sa.Double(), nullable=False),
    )
    op.create_table(
        "ended_logins",
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("until", sa.Double(), nullable=False),
    )
    op.create_table(
        "audit",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("site", sa.Text(), nullable=False),
        sa.Column("time", sa.Double(), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("via", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
    )
    op.create_index("audit_by_site", "audit", ["site", "id"])
    op.create_index("audit_by_time", "audit", ["site", "time"])
    _name_drivers(op.get_bind())


def _name_drivers(connection: sa.Connection) -> None:
    documents = sa.table(
        "documents", *map(sa.column, ("site", "kind", "key")), sa.column("data", sa.JSON())
    )
    sessions = sa.table(
        "sessions", *map(sa.column, ("id", "site", "id_tag")), sa.column("state", sa.JSON())
    )
    tags = connection.execute(sa.select(documents).filter_by(kind="tag"))
    drivers = {(row.site, row.key): name for row in tags if (name := row.data.get("driver"))}
    update = sessions.update().where(sessions.c.id == sa.bindparam("number"))
    first = sa.select(sessions).order_by(sessions.c.id).limit(CHUNK)
    last = 0
    while drivers and (rows := connection.execute(first.where(sessions.c.id > last)).all()):
        last = rows[-1].id
        named = [
            {"number": row.id, "state": row.state | {"driver": name}}
            for row in rows
            if not row.state.get("driver") and (name := drivers.get((row.site, row.id_tag.upper())))
        ]
        if named:
            connection.execute(update, named)
