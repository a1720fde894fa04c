"""Tell a retained signal that is news from one that a later signal has overruled."""

import hashlib

from csms.operations.door import SiteDoor

REMEMBERED = 32  # messages on each topic


def is_news(site: SiteDoor, topic: str, payload: bytes, *, retained: bool) -> bool:
    """The broker hands over its retained message at every subscription, with no age."""
    digest = hashlib.blake2b(payload, digest_size=8).hexdigest()
    known = site.retained.get(topic, {"retained": None, "recent": []})
    if retained and digest == known["retained"]:
        return False
    site.keep_retained(
        topic,
        {
            "retained": digest if retained else known["retained"],
            "recent": [*known["recent"], digest][-REMEMBERED:],
        },
    )
    return not retained or digest not in known["recent"]
