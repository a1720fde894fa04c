"""The current that is left on each row, while an allocation is being made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(slots=True, eq=False)
class Claim:
    """One car's part in an allocation."""

    rows: dict[int, float]  # the share of its current that counts on each
    kw_per_a: float
    min_a: float
    max_a: float
    reserved_a: float  # already set aside for the connector, so free to use
    ceiling_kw: float = math.inf  # a limit on all cars together that only money sets
    amps: float = 0.0


class Headroom:
    def __init__(self, left_a: list[float]) -> None:
        self.left_a = left_a
        self.total_kw = 0.0

    def room_a(self, rows: dict[int, float]) -> float:
        left_a, room_a = self.left_a, math.inf
        for row, share in rows.items():
            if left_a[row] < share * room_a:
                room_a = left_a[row] / share
        return room_a

    def grant(self, claim: Claim, wanted_a: float) -> None:
        """Raise the claim towards `wanted_a`, in tenths of an amp (7.14), if its minimum fits."""
        had_a = claim.amps
        if wanted_a <= had_a or claim.max_a <= had_a:
            return
        paid_a = max(had_a, claim.reserved_a)
        left_a = self.room_a(claim.rows)
        if not had_a and paid_a + left_a < claim.min_a - 0.1:  # as for most, where current is short
            return
        afforded_a = had_a + (claim.ceiling_kw - self.total_kw) / claim.kw_per_a
        amps = math.floor(min(wanted_a, claim.max_a, afforded_a, paid_a + left_a) * 10 + 1e-6) / 10
        if amps < claim.min_a or amps <= claim.amps:
            return
        if amps > paid_a:
            for row, share in claim.rows.items():
                self.left_a[row] -= share * (amps - paid_a)
        self.total_kw += (amps - claim.amps) * claim.kw_per_a
        claim.amps = amps

    def round_down(self, claim: Claim) -> None:
        """To whole amps."""
        amps = float(math.floor(claim.amps))
        freed_a = max(claim.amps, claim.reserved_a) - max(amps, claim.reserved_a)
        for row, share in claim.rows.items():
            self.left_a[row] += share * freed_a
        self.total_kw -= (claim.amps - amps) * claim.kw_per_a
        claim.amps = amps

    def share(self, claims: Sequence[Claim]) -> None:
        """Switch on as many as fit, in order, then raise the lowest until nothing is left."""
        for claim in claims:
            self.grant(claim, claim.min_a)
        rising = [claim for claim in claims if 0 < claim.amps < claim.max_a]
        while rising:
            level = self._level(rising)
            before = [claim.amps for claim in rising]
            for claim in rising:
                self.grant(claim, level)
            if before == [claim.amps for claim in rising]:
                break
            rising = [
                claim
                for claim in rising
                if claim.amps < claim.max_a - 0.1 and self.room_a(claim.rows) >= 0.1 - 1e-7
            ]

    def _level(self, claims: Sequence[Claim]) -> float:
        """The highest current that all of them can be brought up to; at least one tenth more."""
        members: dict[int, list[tuple[float, float]]] = {}
        for claim in claims:
            held_a = max(claim.amps, claim.reserved_a)
            for row, share in claim.rows.items():
                members.setdefault(row, []).append((held_a, share))
        level = math.inf
        for row, held in members.items():
            total, shares = self.left_a[row], 0.0
            for amps, share in sorted(held):
                total, shares = total + share * amps, shares + share
                level = min(level, total / shares)
        if math.isfinite(left_kw := claims[0].ceiling_kw - self.total_kw):
            spare_a = left_kw / sum(claim.kw_per_a for claim in claims)
            level = min(level, min(claim.amps for claim in claims) + spare_a)
        return max(level, min(claim.amps for claim in claims) + 0.1)
