"""Whether a car has fallen asleep in a pause. Some then ignore the next offer of current."""

from dataclasses import dataclass

from csms.control.records.traits import Traits

# After a pause of the first length, a car that takes nothing is taken to be asleep. One that does
# come back after the second length is known not to sleep.
DROWSY_SECONDS = 120
SLEEPLESS_SECONDS = 1200
SIP_KWH = 0.002  # a register that has risen by this much shows that current has flowed


@dataclass(slots=True)
class Sleep:
    """What one visit's pauses have shown. A car cannot become full while it is paused."""

    asleep: bool = False
    woken: bool = False  # it has slept, and is charging again
    sleepless: bool = False  # it has come back from a long pause by itself
    last_try_made: bool = False  # its transaction has been ended to wake it, if that is allowed
    _paused_seconds: float = 0.0  # before the present offer, if it has drawn nothing since
    _paused_at_kwh: float = 0.0

    @staticmethod
    def restored(shown: Traits, kwh: float) -> "Sleep":
        """From what the visit had shown before a restart."""
        sleep = Sleep(
            shown.left_asleep, woken=shown.sleeps is True, sleepless=shown.sleeps is False
        )
        if sleep.asleep:
            sleep.see_pause_end(DROWSY_SECONDS, kwh)
        return sleep

    @property
    def sleeps(self) -> bool | None:
        """None if this visit has not shown it."""
        if self.asleep or self.woken:
            return True
        return False if self.sleepless else None

    def see_pause_end(self, seconds: float, kwh: float) -> None:
        """For a car that was charging when the pause began."""
        self._paused_seconds = max(self._paused_seconds, seconds)
        self._paused_at_kwh = kwh

    def see_rest(self) -> None:
        self.asleep = self._paused_seconds >= DROWSY_SECONDS

    def see_current(self) -> None:
        self.woken |= self.asleep
        self._come_back()

    def see_register(self, kwh: float) -> None:
        """With no current now. If it took its last sip between two readings, it is full."""
        if self._paused_seconds and kwh > self._paused_at_kwh + SIP_KWH:
            self._come_back()

    def _come_back(self) -> None:
        self.sleepless |= self._paused_seconds >= SLEEPLESS_SECONDS
        self.asleep = False
        self._paused_seconds = 0.0
