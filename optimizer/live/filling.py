"""The paper's problem without the minimum power, solved by the fast path's sweeps."""

import numpy as np

from optimizer.fast import relaxation
from optimizer.fast.layout import lay_out
from optimizer.live.problem import ROOM, Cautious
from optimizer.problem import Bools, Floats, Problem

# Each car asks for a little more than it needs, so that the sweeps reach its need in few steps.
EXTRA_KWH, EXTRA_SHARE = 0.1, 0.005
ENOUGH_KWH = 0.03  # a car that lacks less is full
SETTLED_KWH = 0.002  # no car's energy moves by more in a sweep
MOST_SWEEPS = 60
TAPER_DAMPING = 0.3
ANY_KWH = 1e9
NO_COST = np.zeros((0, 0))


class Filling:
    """A schedule for some of the cars. It keeps to every row and taper after each `fill`, so the
    energy in it can be had, however far the sweeps have come. `kw` is slots × the chosen cars."""

    def __init__(
        self, view: Cautious, chosen: Bools, limit: Floats, first_kw: Floats | None = None
    ) -> None:
        """`first_kw` is the most that each may have in the first slot."""
        count, slots = int(chosen.sum()), len(view.slot_hours)
        problem = Problem(
            arrival=view.arrival[chosen],
            departure=view.departure[chosen],
            need_kwh=np.full(count, ANY_KWH),  # or a last, small remainder would find no slot
            slots=slots,
            slot_hours=view.slot_hours,
            limit=limit,
            usage=view.usage[:, chosen],
            min_kw=ROOM * view.min_kw[chosen],  # so that it fits wherever the whole limit holds it
            max_kw=view.max_kw[chosen],
        )
        # The cap is that of the middle of a slot, as a real car tapers within it.
        slowing = 1 + view.taper_slopes[chosen] * view.slot_hours.max() / 2
        self._layout = lay_out(problem)._replace(
            alpha=view.taper_kw[chosen] / slowing, beta=view.taper_slopes[chosen] / slowing
        )
        if first_kw is not None:
            self._layout.high[0] = np.minimum(self._layout.high[0], np.maximum(first_kw, 0.0))
        self._need_kwh, self._energy_kwh = view.need_kwh[chosen], np.zeros(count)
        self._prices = np.zeros_like(self._layout.limit)
        self._taper_prices = relaxation.no_taper_prices(self._layout)
        self.kw = np.zeros((slots, count))

    @property
    def shortfall_kwh(self) -> Floats:
        return np.maximum(self._need_kwh - self._energy_kwh, 0.0)

    @property
    def short(self) -> Bools:
        return self.shortfall_kwh > ENOUGH_KWH

    @property
    def usable(self) -> Bools:
        """Cars × slots: it is there, and its minimum would fit."""
        return self._layout.high.T > 0

    def fill(self, from_slot: int) -> None:
        """Give the cars what they lack. Free room is taken earliest first, and what cannot be had
        is shared as in the paper."""
        high = self._layout.high.copy()
        high[:from_slot] = 0.0
        layout = self._layout._replace(high=high)
        aim_kwh = self._need_kwh * (1 + EXTRA_SHARE) + EXTRA_KWH
        for _ in range(MOST_SWEEPS):
            before_kwh = self._energy_kwh.copy()
            relaxation.sweep(
                layout,
                self.kw,
                self._energy_kwh,
                aim_kwh,
                self._prices,
                self._taper_prices,
                NO_COST,
                TAPER_DAMPING,
            )
            moved_kwh = np.abs(self._energy_kwh - before_kwh).max(initial=0.0)
            if moved_kwh < SETTLED_KWH or not self.short.any():
                return
