"""The dimming contact's messages."""

from typing import NamedTuple

import orjson

from csms.config.dimming import DimmingTable
from csms.config.errors import InputError
from csms.files.paths import follow
from csms.gateway import fields
from csms.operations.door import SiteDoor

WORDS = dict.fromkeys(("true", "1", "on", "active", "closed"), True)
WORDS |= dict.fromkeys(("false", "0", "off", "inactive", "open"), False)
USUAL_KEYS = "active", "state", "value"


class Word(NamedTuple):
    """What one message says."""

    active: bool
    is_news: bool
    changed: bool = False  # since the last that came live


class Contact:
    """A retained message has no age. It is news only if it has changed while Taper was away."""

    def __init__(self, site: SiteDoor, table: DimmingTable, topic: str) -> None:
        self.topic = topic
        self._site = site
        self._table = table
        self._key = f"contact {topic}"
        self._heard: bool | None = None  # the last that came live on this connection

    def see_connection(self) -> None:
        self._heard = None

    def take(self, payload: bytes, *, retained: bool) -> Word | None:
        if not payload:  # a retained message has been deleted
            return None
        active = self._read(payload) != self._table.invert
        if not retained:
            word = Word(active, is_news=True, changed=active != self._heard)
            self._heard = active
            return word
        if differs := self._site.retained.get(self._key) != active:
            self._site.keep_retained(self._key, active)
        return Word(active, is_news=differs and self._heard is None)

    def _read(self, payload: bytes) -> bool:
        try:
            data = orjson.loads(payload)
        except orjson.JSONDecodeError:
            data = payload[:50].decode(errors="replace")
        if self._table.path:
            data = follow(data, self._table.path)
        elif isinstance(data, dict):
            data = next((data[key] for key in USUAL_KEYS if key in data), None)
        word = fields.text(data).lower().removesuffix(".0")
        if word not in WORDS:
            raise InputError("it is none of true, false, 1, 0, on and off")
        return WORDS[word]
