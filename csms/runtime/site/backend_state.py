"""How one charger's link to the back end stands, for pages and metrics."""

from dataclasses import dataclass
from typing import Any


@dataclass(slots=True)
class LinkState:
    """The link writes it, and all others only read."""

    connected: bool = False
    problem: str | None = None
    backlog: int = 0  # messages that wait to be forwarded
    bills: int = 0  # the starts and stops among them
    set_aside: int = 0  # messages that the back end would not take
    set_aside_bills: int = 0  # the starts and stops among them

    def shown(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("connected", "problem", "backlog", "set_aside")
        }
