"""A station that takes only so many profiles, and gives no reason when it refuses the rest."""

from csms.control.driver.wire import Payload

LONGEST_TURN_SECONDS = 20  # after one that it took, for which its refusals are put down to that


class Rationing:
    """It shows when a default is refused in the very form in which it has been taken."""

    def __init__(self) -> None:
        self._known = False
        self._defaults_taken: set[tuple[object, ...]] = set()
        self._taken_at: float | None = None

    def see_taken(self, request: Payload, time: float) -> None:
        self._taken_at = time
        if "transactionId" not in request["chargingProfile"]:
            self._defaults_taken.add(_form(request))

    def explains_refusal(self, request: Payload, time: float) -> bool:
        recent = self._taken_at is not None and abs(time - self._taken_at) < LONGEST_TURN_SECONDS
        self._known |= recent and _form(request) in self._defaults_taken
        return self._known and recent


def _form(request: Payload) -> tuple[object, ...]:
    profile = request["chargingProfile"]
    schedule = profile["chargingSchedule"][0]
    pauses = not schedule["chargingSchedulePeriod"][0]["limit"]
    place = profile["id"], profile["stackLevel"]
    return *place, profile["chargingProfileKind"], schedule["chargingRateUnit"], pauses
