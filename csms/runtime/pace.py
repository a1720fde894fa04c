"""How often each site may decide, on a node with many of them."""

LONGEST_REST_SECONDS = 1.0


class Pace:
    """A decision goes through all of a site's chargers, whatever caused it. When hundreds of sites
    reconnect at once, deciding after every message would leave no time for the messages."""

    def __init__(self) -> None:
        self.sites = 0

    def rest_seconds(self, decision_seconds: float) -> float:
        """Long enough for every other site to decide too, in half of the time. A site that has the
        node to itself never rests."""
        return min(2 * decision_seconds * max(self.sites - 1, 0), LONGEST_REST_SECONDS)
