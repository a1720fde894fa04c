"""The cars that are yet to come: those that came at this time on earlier days."""

from dataclasses import dataclass

import numpy as np

from csms.control.planning.history import COLUMNS, History, Visits
from csms.control.series import DAY
from optimizer.problem import Ints

WEEKS = 2


@dataclass(frozen=True)
class Arrivals:
    visits: Visits  # moved to the times at which they are expected
    day: Ints  # which earlier day each is from
    days: int  # 0 if history does not reach back half a day


def expect(history: History, now: float, until: float) -> Arrivals:
    visits = history.of_site()
    reach = now - visits["arrival"].min(initial=now)
    agos = [week * 7 * DAY for week in range(1, WEEKS + 1) if (week * 7 - 0.5) * DAY < reach]
    agos = agos or [days * DAY for days in (1, 2) if (days - 0.5) * DAY < reach]
    parts = [np.zeros(0, COLUMNS)]
    for ago in agos:
        parts.append(visits[(now < visits["arrival"] + ago) & (visits["arrival"] + ago < until)])
        parts[-1]["arrival"] += ago
    day = np.repeat(np.arange(len(agos)), [len(part) for part in parts[1:]])
    return Arrivals(np.concatenate(parts), day, len(agos))
