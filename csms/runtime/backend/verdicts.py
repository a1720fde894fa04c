"""What the back end last said of each tag. It stands in for the back end while that is away."""

from typing import Any

from csms.control.driver.reports import Admission, TagStatus
from csms.gateway.v16 import payloads
from csms.store.journal import Journal

MOST_VERDICTS = 20_000  # the oldest are forgotten


class Verdicts:
    """Each is stored as an IdTagInfo."""

    def __init__(self, stored: dict[str, Any], journal: Journal) -> None:
        self._stored = stored
        self._journal = journal

    def at(self, tag: str, time: float) -> Admission | None:
        if (verdict := payloads.admission(self._stored.get(tag.upper()))) is None:
            return None
        lapsed = verdict.accepted and verdict.expires is not None and verdict.expires <= time
        return verdict._replace(status=TagStatus.EXPIRED) if lapsed else verdict

    def remember(self, tag: str, verdict: Admission) -> None:
        if verdict.status is TagStatus.IN_USE:  # that is about a moment, not the tag
            return
        info = payloads.id_tag_info(verdict)
        if self._stored.pop(tag.upper(), None) != info:
            self._journal.put("verdict", tag.upper(), info)
        self._stored[tag.upper()] = info
        if len(self._stored) > MOST_VERDICTS:
            self.forget(next(iter(self._stored)))

    def forget(self, tag: str) -> None:
        if self._stored.pop(tag.upper(), None):
            self._journal.put("verdict", tag.upper(), None)
