"""The paper's equivalent-circuit battery (section II, table IV)."""

import math
from dataclasses import dataclass

CELLS_IN_SERIES = 100
CELLS_IN_PARALLEL = 50
CELL_MAX_V = 4.15
CELL_EMPTY_V = 3.592  # b_v
CELL_RISE_V = 0.06792 * 8.14  # a_v · E_nom: the rise from empty to full
PACK_OHM = CELLS_IN_SERIES * 0.148 / CELLS_IN_PARALLEL
PACK_MAX_V = CELLS_IN_SERIES * CELL_MAX_V


@dataclass(frozen=True)
class Battery:
    """Another capacity keeps the paper's power cap at each state of charge."""

    capacity_kwh: float = 40.7
    efficiency: float = 0.88

    def open_circuit_v(self, soc: float) -> float:
        """Equations 2 and 5."""
        return CELLS_IN_SERIES * (CELL_EMPTY_V + CELL_RISE_V * soc)

    def terminal_v(self, soc: float, power_kw: float) -> float:
        """Equation 8, at the given AC power."""
        half = self.open_circuit_v(soc) / 2
        return half + math.sqrt(self.efficiency * power_kw * 1000 * PACK_OHM + half**2)

    def cap_kw(self, soc: float) -> float:
        """The AC power at constant voltage (equations 9 and 10): the paper's α."""
        current_a = (PACK_MAX_V - self.open_circuit_v(soc)) / PACK_OHM
        return PACK_MAX_V * current_a / self.efficiency / 1000

    @property
    def taper_kw_per_kwh(self) -> float:
        """How far the cap falls with each AC kWh: the paper's β over the slot's length."""
        return (self.cap_kw(0) - self.cap_kw(1)) * self.efficiency / self.capacity_kwh

    def room_kwh(self, soc: float, full_soc: float = 1.0) -> float:
        """The AC energy that takes the battery from `soc` to `full_soc`."""
        return max(full_soc - soc, 0.0) * self.capacity_kwh / self.efficiency
