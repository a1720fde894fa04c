"""Users, their tokens, and log-ins that have ended. Every node reads them afresh. All block."""

import hashlib
import time
import unicodedata
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

from sqlalchemy import Connection, Engine, RowMapping, select

from csms.store.database import insert
from csms.store.tables import audit, ended_logins, user_tokens, users

NO_SITE = ""  # under which the audit log has changes to users


@dataclass(frozen=True)
class User:
    """With no password, a user has only tokens."""

    name: str
    role: str
    sites: list[str] | None = None  # None for all
    password_hash: str | None = field(default=None, repr=False)


def key_of(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def digest_of(secret: str) -> str:
    """For one that is random, and so needs no stretching."""
    return hashlib.sha256(secret.strip().encode(errors="replace")).hexdigest()


def find(connection: Connection, name: str) -> User | None:
    row = connection.execute(select(users).filter_by(key=key_of(name))).mappings().first()
    return _user(row) if row else None


def everybody(connection: Connection) -> list[User]:
    return list(map(_user, connection.execute(select(users).order_by(users.c.key)).mappings()))


def put(connection: Connection, user: User) -> None:
    add = insert(connection.dialect.name, users).values(key=key_of(user.name), **asdict(user))
    connection.execute(add.on_conflict_do_update(index_elements=["key"], set_=asdict(user)))


def remove(connection: Connection, user: User) -> None:
    connection.execute(users.delete().filter_by(key=key_of(user.name)))
    connection.execute(user_tokens.delete().filter_by(user=key_of(user.name)))


def tokens_of(connection: Connection, user: User) -> Sequence[RowMapping]:
    query = select(user_tokens).filter_by(user=key_of(user.name)).order_by(user_tokens.c.created)
    return connection.execute(query).mappings().all()


def add_token(connection: Connection, user: User, token: str, label: str | None, now: float) -> str:
    """Returns its id, which is no secret."""
    digest = digest_of(token)
    row = {"digest": digest, "id": digest_of(digest)[:12], "label": label, "created": now}
    connection.execute(user_tokens.insert(), row | {"user": key_of(user.name)})
    return str(row["id"])


def revoke_token(connection: Connection, user: User, token_id: str) -> bool:
    gone = user_tokens.delete().filter_by(user=key_of(user.name), id=token_id)
    return bool(connection.execute(gone).rowcount)


def owner_of(connection: Connection, token: str) -> User | None:
    query = select(users).join(user_tokens, user_tokens.c.user == users.c.key)
    found = connection.execute(query.where(user_tokens.c.digest == digest_of(token)))
    return _user(row) if (row := found.mappings().first()) else None


def has_ended(connection: Connection, cookie: str) -> bool:
    query = select(ended_logins).filter_by(digest=digest_of(cookie))
    return connection.execute(query).first() is not None


def end_login(engine: Engine, cookie: str, until: float) -> None:
    with engine.execution_options(writes=True).begin() as connection:
        connection.execute(ended_logins.delete().where(ended_logins.c.until < time.time()))
        add = insert(engine.dialect.name, ended_logins).on_conflict_do_nothing()
        connection.execute(add, {"digest": digest_of(cookie), "until": until})


def record(connection: Connection, actor: str, via: str, action: str, now: float) -> None:
    row = {"site": NO_SITE, "time": now, "actor": actor, "via": via, "action": action}
    connection.execute(audit.insert(), row)


def _user(row: RowMapping) -> User:
    return User(row["name"], row["role"], row["sites"], row["password_hash"])
