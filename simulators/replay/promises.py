"""Whether the "Ready by" times of a replay came true."""

import math
from collections import defaultdict
from statistics import median

from csms.control.status.session import Promise
from simulators.stay import Parked
from simulators.study import Segment

GRACE_SECONDS = 900
ENOUGH_KWH = 0.05


class PromiseBook:
    """Notes each time that is shown, and judges the first ones afterwards."""

    def __init__(self) -> None:
        self._first: dict[int, tuple[float, Promise]] = {}  # by session, with when it was shown
        self._latest: dict[int, Promise] = {}
        self._put_off: set[int] = set()
        self._restarts: set[int] = set()

    def see_restart(self, session: int) -> None:
        """A further transaction of a visit has no first time."""
        self._restarts.add(session)

    def see(self, shown: dict[int, Promise], now: float) -> None:
        for session, promise in shown.items():
            if session in self._restarts:
                continue
            self._first.setdefault(session, (now, promise))
            latest = self._latest.get(session, promise)
            same_target = promise.target_kwh == latest.target_kwh
            if same_target and promise.ready_at > latest.ready_at + GRACE_SECONDS:
                self._put_off.add(session)
            self._latest[session] = promise

    def judge(self, parked: list[Parked], trace: list[Segment]) -> dict[str, float | None]:
        """Each car's first time is kept if it has its target, or is full, within 15 minutes of it.
        A car that left unready before that time shows nothing either way."""
        if not self._first:
            return {}
        segments = defaultdict(list)
        for segment in trace:
            segments[segment[2]].append(segment)
        margins, notices, left_early = [], [], 0
        for session, (shown_at, promise) in self._first.items():
            stay = parked[session - 1].stay
            ready_at = _reached(segments[stay.id], min(promise.target_kwh, stay.car(1).need_kwh))
            notices.append(promise.ready_at - shown_at)
            if math.isinf(ready_at) and stay.departure < promise.ready_at:
                left_early += 1
            else:
                margins.append(promise.ready_at - ready_at)
        kept = [margin for margin in margins if margin >= -GRACE_SECONDS]
        return {
            "shown": len(self._first),
            "kept": len(kept),
            "broken": len(margins) - len(kept),
            "left_early": left_early,
            "moved_later": len(self._put_off),
            "median_margin_minutes": round(median(kept) / 60, 1) if kept else None,
            "median_notice_minutes": round(median(notices) / 60, 1),
        }


def _reached(segments: list[Segment], kwh: float) -> float:
    left_kwh = kwh - ENOUGH_KWH
    for start, end, _, kw in segments:
        if kw * (end - start) / 3600 >= left_kwh:
            return start + 3600 * max(left_kwh, 0.0) / kw
        left_kwh -= kw * (end - start) / 3600
    return math.inf
