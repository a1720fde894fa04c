"""How one charger's link to the back end stands, for pages and metrics."""

from dataclasses import dataclass


@dataclass(slots=True)
class LinkState:
    """The link writes it, and all others only read."""

    connected: bool = False
    problem: str | None = None
    backlog: int = 0  # messages that wait to be forwarded
    set_aside: int = 0  # messages that the back end would not take
