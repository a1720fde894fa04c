"""Old readings and logs are thinned. Sessions, signed values and stray stops are never deleted."""

from sqlalchemy import Connection, Table, func, select

from csms.store import outbox, tables

DAY = 86400
FULL_READINGS_DAYS = 30  # after that, one for each connector and quarter of an hour
KEEP_DAYS: dict[Table, int] = {
    tables.messages: 7,
    tables.limits: 30,
    tables.samples: 30,
    tables.session_notes: 100,
    tables.events: 365,
    tables.readings: 730,
    tables.audit: 730,
    tables.dimming: 1096,
}
CHUNK = 2000  # rows at a time, so that chargers' commits never wait long


def thin(connection: Connection, site: str, now: float, thinned_until: float) -> tuple[float, bool]:
    """Do a little. Returns how far readings are thinned, and whether there is more to do."""
    more = outbox.thin(connection, site)
    for table, days in KEEP_DAYS.items():
        old = select(table.c.id).filter_by(site=site).where(table.c.time < now - days * DAY)
        gone = connection.execute(table.delete().where(table.c.id.in_(old.limit(CHUNK))))
        more |= gone.rowcount == CHUNK

    readings = tables.readings
    own = readings.c.site == site
    time = readings.c.time
    first = connection.scalar(select(func.min(time)).where(own, time >= thinned_until))
    if first is None or (end := (first // 900 + 1) * 900) > now - FULL_READINGS_DAYS * DAY:
        return thinned_until, more
    quarter = own, time >= first, time < end
    # A queue that arrived all at once is thinned by the charger's own times.
    own_time = func.coalesce(readings.c.charger_time, 0).cast(tables.Serial) // 900
    kept = select(func.max(readings.c.id)).where(*quarter)
    kept = kept.group_by(readings.c.charger, readings.c.connector, readings.c.session, own_time)
    connection.execute(readings.delete().where(*quarter, readings.c.id.not_in(kept)))
    return end, True
