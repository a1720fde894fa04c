"""What each row can carry in each of the plan's slots."""

import numpy as np

from csms.control.planning.capping import cap_a
from csms.control.planning.planned_car import PlannedCar
from csms.control.planning.view import SiteView
from csms.control.timekeeping import Instant
from optimizer.problem import Floats

CAP_SAMPLES = 3  # in each slot
# Dimming has no end time. It is likely to last this long, or as long again as it has.
DIMMED_SECONDS = 7200


def of_circuits(
    view: SiteView, left_a: list[float], edges: Floats, now: Instant, cautious: bool = False
) -> Floats:
    """`left_a` is what is free to be shared out now. The rest is taken to stay tied up."""
    supply = view.installation.supply
    slots = len(edges) - 1
    capacity = np.array(supply.capacity_a(now))
    limit = np.repeat(np.array(supply.available_a(now))[:, None], slots, axis=1)
    rises_a = view.base_load.rises_a((edges[:-1] + edges[1:]) / 2, now, cautious)
    if view.installation.config.limits or supply.grid.until > now.calendar or rises_a:
        for slot in range(1, slots):
            rise_a = {name: float(amps[slot]) for name, amps in rises_a.items()}
            limit[:, slot] = supply.capacity_between(edges[slot], edges[slot + 1] - 1, now, rise_a)
    row = supply.wiring.dimming_row
    if row is not None and supply.dimmed_since is not None and not cautious:
        so_far = now.calendar - supply.dimmed_since
        over = edges[:-1] > now.calendar + max(DIMMED_SECONDS - so_far, so_far)
        limit[row, over] = supply.wiring.rows[row].limit_a
    return np.asarray(np.maximum(limit - (capacity - left_a)[:, None], 0.0))


def of_caps(
    view: SiteView, cars: list[PlannedCar], first_row: int, edges: Floats, now: Instant
) -> Floats:
    """Each capped car is put on a row of its own, with the mean of its cap in each slot."""
    rows: list[Floats] = []
    slots = len(edges) - 1
    step = edges[1] - edges[0]
    for car in cars:
        if car.session.connector.charger.caps.held:
            car.rows = car.rows | {first_row + len(rows): 1.0}
            times = now.calendar + step * np.arange(0.5, CAP_SAMPLES * slots) / CAP_SAMPLES
            amps = [min(cap_a(view, car.session, time), car.max_a) for time in times.tolist()]
            rows.append(np.reshape(amps, (slots, CAP_SAMPLES)).mean(axis=1))
    return np.reshape(rows, (len(rows), slots))
