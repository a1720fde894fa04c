"""What a meter has proven of itself, and what it has got wrong."""

from collections.abc import Collection
from typing import NamedTuple

from csms.control.safety.meters.steps import Misreading
from csms.control.timekeeping import LONG_AGO, Elapsed

FIRST_RETRY_SECONDS = 120  # before a distrusted meter is tested again
LONGEST_RETRY_SECONDS = 900
FORGIVEN_SECONDS = 24 * 3600  # without a misreading, after which the next is like a first


class Trust(NamedTuple):
    """Until a line has followed a step, its sign is not believed, nor that it is that line."""

    fault: Misreading | None = None  # while the meter is distrusted
    suspect: bool = False  # it has missed one step, as any meter may if the building moves too
    proven: bool = False  # it has followed a step, and has not been distrusted since
    followed: frozenset[int] = frozenset()  # the lines whose sign is believed
    apart: frozenset[frozenset[int]] = frozenset()  # pairs of lines that cannot be swapped
    misses: int = 0  # that have left it distrusted, which lengthen the wait for the next test
    missed_at: Elapsed = LONG_AGO
    relapses: int = 0
    # Lines and their readings since then. One of them must move, as a sign of life.
    stuck: tuple[tuple[int, float], ...] = ()

    @property
    def retry_at(self) -> Elapsed:
        seconds = FIRST_RETRY_SECONDS * 2.0 ** min(max(self.misses - 2, 0), 8)
        return self.missed_at + min(seconds, LONGEST_RETRY_SECONDS)

    def after_following(
        self, lines: Collection[int], apart: Collection[frozenset[int]], now: Elapsed
    ) -> "Trust":
        # One that keeps failing may have followed by chance, or only on its good lines.
        if self.fault and self.relapses > 1 and now < self.retry_at:
            return self
        return self._replace(
            fault=None,
            suspect=False,
            proven=True,
            followed=self.followed.union(lines),
            apart=self.apart.union(apart),
        )

    def after_missing(self, fault: Misreading, now: Elapsed, *, plainly: bool) -> "Trust":
        """It is `plainly` missed if the building cannot have been the cause."""
        if not (plainly or self.suspect or self.fault):
            rewired = fault in (Misreading.BACKWARDS, Misreading.OTHER_LINE)
            return (self.unproven() if rewired else self)._replace(suspect=True)
        recent = now < self.missed_at + FORGIVEN_SECONDS
        return Trust(
            fault=self.fault or fault,
            misses=self.misses + 1 if recent else 1,
            missed_at=now,
            relapses=self.relapses + (self.fault is None) if recent else 1,
        )

    def doubted(self) -> "Trust":
        return self._replace(suspect=self.fault is None)

    def unproven(self) -> "Trust":
        """Somebody may have been at its clamps."""
        return self._replace(followed=frozenset(), apart=frozenset())
