"""Values over time: prices, forecasts and loads."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from itertools import pairwise

from csms.config.errors import InputError
from csms.control.timekeeping import DAY, iso

Interval = tuple[float, float | None, float]  # a start, perhaps an end, and a value


@dataclass(frozen=True, slots=True)
class Series:
    """`values[i]` holds from `edges[i]` to `edges[i + 1]`."""

    edges: tuple[float, ...] = ()
    values: tuple[float, ...] = ()

    def at(self, time: float) -> float | None:
        index = bisect_right(self.edges, time) - 1
        return self.values[index] if 0 <= index < len(self.values) else None

    def repeating(self, time: float) -> float:
        """Outside the series: the same time on the nearest known day, else the nearest value."""
        if not self.values:
            return 0.0
        if time >= self.edges[-1]:
            value = self.at(time - DAY * (1 + (time - self.edges[-1]) // DAY))
            return self.values[-1] if value is None else value
        value = self.at(time + DAY * max(math.ceil((self.edges[0] - time) / DAY), 0))
        return self.values[0] if value is None else value

    def next_edge(self, time: float) -> float:
        """When the value may next change; outside the series, the next quarter of an hour."""
        index = bisect_right(self.edges, time)
        return self.edges[index] if 0 < index < len(self.edges) else (time // 900 + 1) * 900

    def highest(self, start: float, end: float) -> float:
        inside = self.values[bisect_right(self.edges, start) : bisect_right(self.edges, end - 1e-3)]
        return max((self.repeating(start), *inside))

    def updated(self, new: "Series", now: float) -> "Series":
        """Tomorrow's values extend today's. Up to a day of the past is kept."""
        if not (self.values and new.values and self.edges[0] < new.edges[0] <= self.edges[-1]):
            return new
        kept = [i for i in range(len(self.values)) if now - DAY <= self.edges[i] < new.edges[0]]
        return Series(
            (*(self.edges[i] for i in kept), *new.edges),
            (*(self.values[i] for i in kept), *new.values),
        )


def until_next(intervals: Sequence[Interval]) -> list[Interval]:
    """An item with no end lasts until the next: feeds leave out a value that repeats."""
    ordered = sorted(intervals, key=lambda interval: interval[0])
    steps = [b[0] - a[0] for a, b in pairwise(ordered)] or [3600.0]
    steps.append(min(steps[-1], max(min(steps), 3600.0)))  # the last step may have skipped some
    return [
        (start, start + (step or 1) if end is None else end, value)
        for (start, end, value), step in zip(ordered, steps, strict=False)
    ]


def from_intervals(intervals: Sequence[Interval], what: str, zone: tzinfo = UTC) -> Series:
    """With no end, a value lasts as long as its neighbours do."""
    if not intervals:
        return Series()
    ordered = sorted(intervals, key=lambda interval: interval[0])
    steps = [b[0] - a[0] for a, b in pairwise(ordered)] or [3600.0]
    for index, (start, end, _) in enumerate(ordered):
        step = steps[min(index, len(steps) - 1)]
        if end is None:
            # A step longer than those on both sides is a missing row, not a change of resolution.
            beside = [
                s for s in steps[max(index - 1, 0) : index] + steps[index + 1 : index + 2] if s
            ]
            end = start + (min(step, max(beside, default=step)) or 1)
        if end <= start:
            raise InputError(f"{what} at {iso(start, zone)} end before they start")
        if index + 1 < len(ordered) and (following := ordered[index + 1][0]) != end:
            if following < end:
                raise InputError(f"{what} overlap at {iso(following, zone)}")
            raise InputError(f"{what} have a gap from {iso(end, zone)} to {iso(following, zone)}")
    edges = (*(start for start, _, _ in ordered), end or 0.0)
    return Series(edges, tuple(value for _, _, value in ordered))
