"""The names of a site's topics."""

import hashlib
from urllib.parse import quote, unquote


class Topics:
    """Each level that comes from a name is percent-encoded."""

    def __init__(self, prefix: str, site: str) -> None:
        self.root = f"{prefix}/{_level(site)}"
        self.status = f"{self.root}/status"
        self.state = f"{self.root}/state"
        self.inputs = f"{self.root}/set/+", f"{self.root}/chargers/+/+/set"
        self.signals = [f"{self.root}/set/{name}" for name in ("grid-limit", "prices", "solar")]
        # The same on every node, so that the broker keeps signals for whichever comes next.
        self.client = f"taper{hashlib.sha256(self.root.encode()).hexdigest()[:18]}"

    def charger(self, charger: str) -> str:
        return f"{self.root}/chargers/{_level(charger)}/state"

    def session(self, charger: str, connector: int) -> str:
        return f"{self.root}/chargers/{_level(charger)}/{connector}/session"

    def levels(self, topic: str) -> list[str]:
        return [unquote(level) for level in topic.removeprefix(f"{self.root}/").split("/")]


def _level(name: str) -> str:
    """A name must not become a wildcard."""
    return quote(name, safe="")
