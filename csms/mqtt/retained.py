"""Tell a retained signal that is news from one that a later signal has overruled."""

import hashlib
from typing import Any

from csms.store.journal import Journal

REMEMBERED = 32


class Retained:
    """The broker hands over its retained message at every subscription, with no age."""

    def __init__(self, stored: dict[str, Any], journal: Journal) -> None:
        self._stored, self._journal = stored, journal

    def is_news(self, topic: str, payload: bytes, retained: bool) -> bool:
        digest = hashlib.blake2b(payload, digest_size=8).hexdigest()
        known = self._stored.get(topic, {"retained": None, "recent": []})
        if retained and digest == known["retained"]:
            return False
        news = not retained or digest not in known["recent"]
        self._stored[topic] = known = {
            "retained": digest if retained else known["retained"],
            "recent": [*known["recent"], digest][-REMEMBERED:],
        }
        self._journal.put("retained", topic, known)
        return news
