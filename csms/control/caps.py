"""Charging profiles from an operator or a back end, which never reach the charger, and limits that
a charger says it has from elsewhere. They cap a car, and free no current by themselves.

Each source's profiles stack as they would on a charger (3.13.2), and the lowest source decides.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Literal

Source = Literal["operator", "backend", "energy manager", "grid operator", "charger"]
EXTERNAL: tuple[Source, ...] = ("energy manager", "grid operator", "charger")  # by its own word
MOST_CAPS = 64  # on one charger, from one source
START_SECONDS = 300  # for which a remote start's profile waits for its transaction


class Purpose(StrEnum):
    """What a cap is for. The API shows these values, and they are stored."""

    SESSION = "TxProfile"
    DEFAULT = "TxDefaultProfile"
    CHARGER = "ChargePointMaxProfile"  # for all its connectors together


@dataclass(frozen=True, slots=True)
class Cap:
    """One profile: limits over time."""

    source: Source
    id: int
    connector: int  # 0 for the whole charger
    purpose: Purpose
    level: int
    in_watts: bool
    periods: tuple[tuple[float, float], ...]  # seconds from its start, and a limit
    start: float | None = None  # None is the transaction's
    duration: float | None = None
    repeats_seconds: float | None = None
    valid_from: float | None = None
    valid_to: float | None = None
    session: int | None = None  # for a TxProfile; None until a remote start's has begun
    given_at: float = 0.0

    def limit(self, time: float, began: float) -> float | None:
        """None where it says nothing."""
        if not (self.valid_from or -math.inf) <= time < (self.valid_to or math.inf):
            return None
        elapsed = time - (began if self.start is None else self.start)
        if self.repeats_seconds and elapsed >= 0:
            elapsed %= self.repeats_seconds
        if self.duration is not None and elapsed >= self.duration:
            return None
        return next((limit for start, limit in reversed(self.periods) if start <= elapsed), None)

    def next_edge(self, after: float, began: float) -> float:
        start = began if self.start is None else self.start
        edges = [self.valid_from, self.valid_to]
        if self.repeats_seconds and after >= start:
            start = after - (after - start) % self.repeats_seconds
            edges.append(start + self.repeats_seconds)
        edges += [start + offset for offset, _ in self.periods]
        edges.append(None if self.duration is None else start + self.duration)
        return min((edge for edge in edges if edge and edge > after + 1e-6), default=math.inf)


@dataclass(frozen=True, slots=True)
class Criteria:
    """Which caps to clear. An id overrules the rest."""

    source: Source
    id: int | None = None
    connector: int | None = None
    purpose: str | None = None
    level: int | None = None

    def match(self, cap: Cap) -> bool:
        if cap.source != self.source or self.id is not None:
            return (cap.source, cap.id) == (self.source, self.id)
        pairs = (
            (self.connector, cap.connector),
            (self.purpose, cap.purpose),
            (self.level, cap.level),
        )
        return all(wanted in (None, own) for wanted, own in pairs)


@dataclass(frozen=True, slots=True)
class Capped:
    """A connector and its transaction, if there is one."""

    connector: int
    session: int | None
    began: float
    watts_per_a: float


@dataclass(slots=True)
class Caps:
    """One charger's."""

    held: list[Cap] = field(default_factory=list)

    def kept_beside(self, new: Cap) -> list[Cap]:
        """It replaces one with its id, or with its connector, purpose and level."""
        place = Criteria(new.source, connector=new.connector, purpose=new.purpose, level=new.level)
        same_id = Criteria(new.source, id=new.id)
        return [old for old in self.held if not (place.match(old) or same_id.match(old))]

    def clear(self, criteria: Criteria) -> None:
        self.held = [cap for cap in self.held if not criteria.match(cap)]

    @property
    def sources(self) -> set[Source]:
        return {cap.source for cap in self.held}

    def drop_external(self) -> None:
        """Word of their end may have been lost. The charger keeps to them all the same."""
        self.held = [cap for cap in self.held if cap.source not in EXTERNAL]

    def see_start(self, connector: int, session: int, now: float) -> None:
        """A TxProfile ends with its transaction, and a remote start's begins with one."""
        kept = []
        for cap in self.held:
            if cap.purpose != Purpose.SESSION or cap.connector not in (0, connector):
                kept.append(cap)
            elif cap.session is None and now <= cap.given_at + START_SECONDS:
                kept.append(replace(cap, connector=connector, session=session))
        self.held = kept

    def see_stop(self, session: int) -> None:
        self.held = [cap for cap in self.held if cap.session != session]

    def connector_a(self, source: Source, capped: Capped, time: float) -> float:
        """The TxProfile, else the connector's default, else the charger's."""
        stacks = (
            (Purpose.SESSION, capped.connector),
            (Purpose.DEFAULT, capped.connector),
            (Purpose.DEFAULT, 0),
        )
        found = (amps for stack in stacks for amps in self._amps(source, *stack, capped, time))
        return next(found, math.inf)

    def charger_a(self, source: Source, capped: Capped, time: float) -> float:
        """For all connectors together."""
        return next(self._amps(source, Purpose.CHARGER, 0, capped, time), math.inf)

    def next_edge(self, after: float, began: float) -> float:
        return min((cap.next_edge(after, began) for cap in self.held), default=math.inf)

    def _amps(
        self, source: Source, purpose: Purpose, connector: int, capped: Capped, time: float
    ) -> Iterator[float]:
        """From the highest level down."""
        stack = filter(Criteria(source, connector=connector, purpose=purpose).match, self.held)
        for cap in sorted(stack, key=lambda cap: -cap.level):
            if purpose == Purpose.SESSION and (
                cap.session is None or cap.session != capped.session
            ):
                continue
            if (limit := cap.limit(time, capped.began)) is not None:
                yield limit / capped.watts_per_a if cap.in_watts else limit
