"""The schema. Times are seconds since 1970. A change here needs a migration."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
)

metadata = MetaData()
Serial = BigInteger().with_variant(Integer, "sqlite")

leases = Table(
    "leases",
    metadata,
    Column("site", Text, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("token", BigInteger, nullable=False),
    Column("until", Double, nullable=False),
)

# Small things by kind, such as signals, adopted chargers, tags, links, keys and open alerts.
documents = Table(
    "documents",
    metadata,
    Column("site", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("data", JSON),
)

chargers = Table(
    "chargers",
    metadata,
    Column("site", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("state", JSON, nullable=False),
)

sessions = Table(
    "sessions",
    metadata,
    Column("id", Integer, primary_key=True),  # also the transaction id of OCPP 1.6
    Column("site", Text, nullable=False),
    Column("charger", Text, nullable=False),
    Column("connector", Integer, nullable=False),
    Column("id_tag", Text, nullable=False),
    Column("authorized", Boolean, nullable=False),
    Column("started", Double, nullable=False),
    Column("charger_started", Double),
    Column("meter_start_wh", Double),
    Column("stopped", Double),
    Column("charger_stopped", Double),
    Column("stop_reason", Text, nullable=False),
    Column("estimated", Boolean, nullable=False),
    Column("energy_kwh", Double, nullable=False),
    Column("cost", Double),
    Column("stated_departure", Double),
    Column("stated_kwh", Double),
    Column("state", JSON, nullable=False),
    Column("transaction_name", Text),  # a 2.0.1 charger's own id for it, which it may give again
    Index("sessions_by_name", "site", "charger", "transaction_name"),
    Index("sessions_by_site", "site", "id"),
    Index("sessions_open", "site", "stopped"),
    Index("sessions_by_start", "site", "charger", "charger_started"),
    sqlite_autoincrement=True,
)

readings = Table(
    "readings",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("charger", Text, nullable=False),
    Column("connector", Integer, nullable=False),
    Column("session", Integer),
    Column("charger_time", Double),
    Column("energy_wh", Double),
    Column("power_w", Double),
    Column("l1_a", Double),
    Column("l2_a", Double),
    Column("l3_a", Double),
    Column("soc", Double),
    Column("unread", Text),  # the entry as it came, if part of it could not be read
    Column("digest", BigInteger, nullable=False),
    Index("readings_once", "site", "charger", "digest", unique=True),
    Index("readings_by_time", "site", "time"),
)

# Records that a charger's meter has signed. They are never thinned.
signed_values = Table(
    "signed_values",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("charger", Text, nullable=False),
    Column("session", Integer),
    Column("charger_time", Double),
    Column("context", Text, nullable=False),
    Column("value", JSON, nullable=False),  # a JSON string can hold any character
    Column("digest", BigInteger, nullable=False),
    Index("signed_values_once", "site", "charger", "digest", unique=True),
    Index("signed_values_by_session", "site", "session"),
)

# StopTransaction messages whose id matches no session of that charger.
stray_stops = Table(
    "stray_stops",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("charger", Text, nullable=False),
    Column("payload", Text, nullable=False),
    Column("digest", BigInteger, nullable=False),
    Index("stray_stops_once", "site", "charger", "digest", unique=True),
)

# What each charger has said, in order, for the back end. An answered row is kept only for a while,
# and without its payload, so that a charger's repeat is known for one.
outbox = Table(
    "outbox",
    metadata,
    Column("site", Text, primary_key=True),
    Column("charger", Text, primary_key=True),
    Column("serial", BigInteger, primary_key=True, autoincrement=False),
    Column("time", Double, nullable=False),
    Column("action", Text, nullable=False),
    Column("payload", Text),
    Column("session", Integer),
    Column("digest", BigInteger),
    Column("refusal", Text),  # why it has been set aside
)

# A session's story: its limit in kW, its pauses and offline spells, and what it was promised.
session_notes = Table(
    "session_notes",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("session", Integer, nullable=False),
    Column("kind", Text, nullable=False),
    Column("value", JSON),
    Index("session_notes_by_session", "session"),
    Index("session_notes_by_time", "site", "time"),
)

limits = Table(
    "limits",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("charger", Text, nullable=False),
    Column("connector", Integer, nullable=False),
    Column("session", Integer),
    Column("limit_a", Double, nullable=False),
    Column("purpose", Text, nullable=False),
    Column("outcome", Text, nullable=False),
    Index("limits_by_time", "site", "time"),
)

events = Table(
    "events",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("charger", Text),
    Column("level", Text, nullable=False),
    Column("text", Text, nullable=False),
    Index("events_by_site", "site", "id"),
)

messages = Table(
    "messages",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("charger", Text, nullable=False),
    Column("incoming", Boolean, nullable=False),
    Column("action", Text, nullable=False),
    Column("frame", Text, nullable=False),
    Index("messages_by_charger", "site", "charger", "id"),
    Index("messages_by_time", "site", "time"),
)

# The site's power in steps of a few minutes, so that the timeline never reads `readings`.
samples = Table(
    "samples",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("data", JSON, nullable=False),
    Index("samples_by_time", "site", "time"),
)

# People who log in. They belong to no site.
users = Table(
    "users",
    metadata,
    Column("key", Text, primary_key=True),  # the name, whatever its letter case
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("sites", JSON),  # null for all
    Column("password_hash", Text),
)

user_tokens = Table(
    "user_tokens",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("id", Text, nullable=False),
    Column("user", Text, nullable=False),
    Column("label", Text),
    Column("created", Double, nullable=False),
)

# Cookies that have been logged out, until they would have expired.
ended_logins = Table(
    "ended_logins",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("until", Double, nullable=False),
)

# Who changed what. A change to a user has "" as its site.
audit = Table(
    "audit",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("actor", Text, nullable=False),
    Column("via", Text, nullable=False),
    Column("action", Text, nullable=False),
    Index("audit_by_site", "site", "id"),
    Index("audit_by_time", "site", "time"),
)

# What the grid operator's signal was, and what the chargers did under it.
dimming = Table(
    "dimming",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("site", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("event", Text, nullable=False),
    Column("active", Boolean, nullable=False),
    Column("via", Text),
    Column("limit_kw", Double),
    Column("sun_kw", Double),
    Column("allowed_kw", Double),
    Column("measured_kw", Double),
    Column("cars_unread", Integer, nullable=False),
    Index("dimming_by_site", "site", "id"),
    Index("dimming_by_time", "site", "time"),
)
