"""The grid operator's signal: what it last said, whether it is still heard, and its record."""

import math
from typing import Any

from csms.control import events
from csms.control.timekeeping import LONG_AGO, NEVER
from csms.runtime.site.site import Site
from csms.store import tables

LINK_SECONDS = 30  # for which the broker or the contact may be away before the signal is lost
FIRST_WORD_SECONDS = 600  # after which a contact that has never spoken is lost too
RECORD_SECONDS = 60  # between two lines of the record, while it is active
LOOK_SECONDS = 1


class Dimming:
    """It decides whether the site is dimmed. The ledger then holds the chargers to that."""

    def __init__(self, site: Site, stored: dict[str, Any]) -> None:
        self._site = site
        self.signal: bool | None = stored.get("signal")  # None until it has been heard
        self.lost: bool = stored.get("lost", False)
        self._since: float | None = stored.get("since")
        self._table = site.config.dimming
        self._heard_at = site.clock.elapsed()
        self._down_since = self._heard_at if self._has_link else NEVER
        self._looked_at = LONG_AGO
        self._recorded_at = self._heard_at
        self._kept: bool | None = None
        self._stored_at = LONG_AGO
        if self._table:
            if alive_at := stored.get("alive_at"):
                self._record_last_seen(alive_at)
            self._record("server started")
            self._store()
        self._follow(via="site file")

    @property
    def active(self) -> bool:
        return self._since is not None

    def hear(self, active: bool, via: str, *, by_its_source: bool) -> None:
        """An operator may overrule a contact, which does not show that the contact works."""
        changed = active != self.signal
        self.signal = active
        if by_its_source:
            self._heard_at = self._site.clock.elapsed()
            self._down_since = NEVER
            self._set_lost(lost=False)
        if changed:
            self._store()
        self._follow(via)

    def see_link(self, *, up: bool) -> None:
        """To the broker or the contact."""
        self._down_since = NEVER if up else min(self._down_since, self._site.clock.elapsed())

    def follow_site_file(self) -> None:
        before = self._table
        self._table = self._site.config.dimming
        if self._table == before:
            return
        self._heard_at = self._site.clock.elapsed()
        self._down_since = self._heard_at if self._has_link else NEVER
        self._follow(via="site file")
        if self.active:
            self._record("site file changed")

    def tick(self) -> None:
        now = self._site.clock.elapsed()
        if self._table is None or now < self._looked_at + LOOK_SECONDS:
            return
        self._looked_at = now
        if now >= self._stored_at + RECORD_SECONDS:  # a server that dies cannot say so
            self._store()
        stale_seconds = self._table.stale_seconds
        unheard = self.signal is None and self._has_link
        patience_seconds = stale_seconds or (FIRST_WORD_SECONDS if unheard else math.inf)
        if now > min(self._heard_at + patience_seconds, self._down_since + LINK_SECONDS):
            self._set_lost(lost=True)
        elif math.isinf(patience_seconds) and self._down_since == NEVER:  # else it takes a word
            self._set_lost(lost=False)
        self._follow(via="loss of the signal" if self.lost else "return of the signal")
        if self.active and (status := self._site.status().dimming):
            if status.kept != self._kept:
                self._kept = status.kept
                self._record("within the limit" if status.kept else "above the limit")
            elif now >= self._recorded_at + RECORD_SECONDS:
                self._record("still within" if status.kept else "still above")

    @property
    def _has_link(self) -> bool:
        return bool(self._table and (self._table.topic or self._table.modbus))

    def _set_lost(self, *, lost: bool) -> None:
        if lost != self.lost:
            self.lost = lost
            self._store()
            self._record("signal lost" if lost else "signal back")
            text = f"The dimming signal is {'lost' if lost else 'heard again'}."
            self._site.log("warning" if lost else "info", text)

    def _follow(self, via: str) -> None:
        table = self._table
        if table is None and (self.signal is not None or self.lost):
            self.signal = None
            self.lost = False
            self._store()
        wanted = bool(table and (self.signal or (self.lost and table.when_lost == "dim")))
        if wanted == self.active:
            return
        self._since = self._site.clock.now() if wanted else None
        self._kept = None
        self._site.tell(events.Dimmed(self._since))
        self._store()
        self._record("began" if wanted else "ended", via)
        dimmed = f"dimmed to {table.limit_kw:g} kW" if table and wanted else "no longer dimmed"
        self._site.log("info", f"The chargers are {dimmed}.")

    def _store(self) -> None:
        state = {"signal": self.signal, "lost": self.lost, "since": self._since}
        self._stored_at = self._site.clock.elapsed()
        self._site.journal.put("dimming", "", state | {"alive_at": self._site.clock.now()})

    def _record_last_seen(self, time: float) -> None:
        """The figures of that time are not known."""
        blank = {column.name: None for column in tables.dimming.columns if column.nullable}
        row = {"time": time, "event": "server last seen", "active": self.active, "cars_unread": 0}
        self._site.journal.add(tables.dimming, blank | row)

    def _record(self, event: str, via: str | None = None) -> None:
        status = self._site.status()
        dimming = status.dimming
        powers = [session.power for session in status.sessions]
        self._recorded_at = status.now.elapsed
        row = {
            "time": status.now.calendar,
            "event": event,
            "active": self.active,
            "via": via,
            "limit_kw": dimming and dimming.limit_kw,
            "sun_kw": dimming and round(dimming.sun_kw, 2),
            "allowed_kw": dimming and round(dimming.allowed_kw, 2),
            "measured_kw": round(sum(power.present_kw for power in powers), 2),
            "cars_unread": sum(power.state != "known" for power in powers),
        }
        self._site.journal.add(tables.dimming, row)
