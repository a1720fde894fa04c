"""A session's energy from a meter register that may drop, jump, restart or stand still."""

from dataclasses import dataclass

LARGEST_STEP_WH = 250_000  # more than any car holds
MAX_GAP_SECONDS = 900  # over which energy is worked out from the power


@dataclass(slots=True)
class Register:
    """A session's energy, from a meter's register that may stick, jump or fall."""

    start_wh: float | None = None
    last_wh: float | None = None
    counted_wh: float = 0.0
    odd_wh: float | None = None  # a value that did not fit; the next one shows what it meant
    latest_time: float = 0.0
    integrated_wh: float = 0.0  # from the power readings, for a register that says nothing
    powered_readings: int = 0
    named: bool = False  # a reading has come with this transaction's id
    restarted: bool = False

    @property
    def stuck(self) -> bool:
        """Absent, or counting kWh under the name of Wh. One reading of power proves nothing: the
        car may only just have started."""
        return self.powered_readings > 1 and self.integrated_wh > max(500, 100 * self.counted_wh)

    @property
    def energy_kwh(self) -> float:
        return (self.integrated_wh if self.stuck else self.counted_wh) / 1000

    def see_own_reading(self) -> None:
        """Readings with no id may have been of a later session (3.7), so they are forgotten."""
        if not self.named and self.start_wh is not None:
            self.last_wh = self.start_wh
            self.odd_wh = None
            self.restarted = False
            self.counted_wh = 0.0
            self.integrated_wh = 0.0
            self.latest_time = 0.0
        self.named = True

    def begin(self, wh: float) -> None:
        """Its value at the start, which may come after later ones."""
        self.start_wh = wh
        if self.last_wh is None:
            self.last_wh = wh
        elif not self.restarted and 0 <= self.last_wh - wh <= self.counted_wh + LARGEST_STEP_WH:
            self.counted_wh = self.last_wh - wh

    def see_break(self) -> None:
        """The session seemed over, so the next power with no id may be another car's."""
        if not self.named:
            self.latest_time = 0.0

    def read(self, wh: float | None, power_w: float | None, time: float | None) -> None:
        newer = time is None or time >= self.latest_time
        if time is not None and newer:
            if power_w and (gap := time - self.latest_time) <= MAX_GAP_SECONDS:
                self.integrated_wh += power_w * gap / 3600
                self.powered_readings += 1
            self.latest_time = time
        if wh is None:
            return
        if self.last_wh is None:
            self.last_wh = wh
        elif 0 <= wh - self.last_wh <= LARGEST_STEP_WH:
            self.counted_wh += wh - self.last_wh
            self.last_wh = wh
            self.odd_wh = None
        elif newer and self.odd_wh and 0 < wh - self.odd_wh <= LARGEST_STEP_WH:
            restarted = self.odd_wh < min(self.last_wh / 2, LARGEST_STEP_WH)
            self.counted_wh += wh if restarted else wh - self.odd_wh
            self.last_wh = wh
            self.odd_wh = None
            self.restarted = self.restarted or restarted
        elif newer and not self.last_wh / 2 <= wh <= self.last_wh:  # a small dip is only noise
            self.odd_wh = wh

    def stop(self, wh: float | None) -> None:
        """meterStop less meterStart is the charger's own word, wherever it can be true."""
        told_wh = -1.0 if wh is None or self.start_wh is None else wh - self.start_wh
        # It cannot be where the register began again, or is in other units than the readings.
        too_low = self.restarted or (self.named and 100 * told_wh < self.counted_wh)
        least_wh = self.counted_wh if too_low else 0.0
        if least_wh <= told_wh <= self.counted_wh + LARGEST_STEP_WH:
            if told_wh < self.counted_wh and not self.stuck:
                self.integrated_wh = 0.0
            self.counted_wh = told_wh
            self.last_wh = wh
        else:
            self.read(wh, None, None)
