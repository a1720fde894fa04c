"""A meter that shows too much makes each raise look like a rise in the building.

The cut that follows is so quick that no comparison would see the step, so such echoes are counted.
"""

from csms.control.timekeeping import LONG_AGO, Elapsed

ECHO_SHARE = 0.3  # of a raise: a rise in the building that large, just after it, is an echo
MOST_ECHOES = 3  # in a row. One more, and it is the meter that causes them
# A load that switches by itself may well come back just after its room was given to the cars.
SWITCH_SECONDS = 900
SWITCH_MARGIN = 1.3


class Echoes:
    """Of one meter."""

    def __init__(self) -> None:
        self._count = 0
        self._echoing = False
        self._switch_a = 0.0
        self._switched_at = LONG_AGO

    def see_switch(self, amps: float, now: Elapsed) -> None:
        """The reading has jumped, and no limit had changed."""
        if amps * SWITCH_MARGIN >= self._recent_switch_a(now):
            self._switch_a = amps
            self._switched_at = now

    def see_rise(self, building_a: float, raise_a: float, now: Elapsed) -> bool:
        """Both are since the same moment. Returns whether the meter is the cause."""
        if building_a > max(ECHO_SHARE * raise_a, SWITCH_MARGIN * self._recent_switch_a(now)):
            self._count += not self._echoing
            self._echoing = True
        if too_many := self._count > MOST_ECHOES:
            self._count = 0
        return too_many

    def see_fall(self) -> None:
        self._echoing = False

    def see_raise_followed(self) -> None:
        if not self._echoing:
            self._count = 0

    def _recent_switch_a(self, now: Elapsed) -> float:
        return self._switch_a if now < self._switched_at + SWITCH_SECONDS else 0.0
