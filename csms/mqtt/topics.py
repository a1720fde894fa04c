"""The names of a site's topics."""

from urllib.parse import quote, unquote


class Topics:
    def __init__(self, prefix: str, site: str) -> None:
        self.root = f"{prefix}/{_level(site)}"
        self.status = f"{self.root}/status"
        self.state = f"{self.root}/state"
        self.inputs = f"{self.root}/set/+", f"{self.root}/chargers/+/+/set"

    def charger(self, charger: str) -> str:
        return f"{self.root}/chargers/{_level(charger)}/state"

    def session(self, charger: str, connector: int) -> str:
        return f"{self.root}/chargers/{_level(charger)}/{connector}/session"

    def levels(self, topic: str) -> list[str]:
        return [unquote(level) for level in topic.removeprefix(f"{self.root}/").split("/")]


def _level(name: str) -> str:
    """A name must not become a wildcard."""
    return quote(name, safe="")
