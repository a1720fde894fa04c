"""What has been heard of a transaction that its charger has named itself."""

import math
from dataclasses import dataclass

from csms.control.events import TransactionNews


@dataclass(slots=True)
class Trail:
    """Its messages may come late, twice or out of order."""

    name: str
    start_heard: bool = False
    tag_heard: bool = False  # one that began it; another may stop it
    token_type: str | None = None
    released: bool = False  # its authorisation has ended, and it has not
    barred: bool = False  # and the tag that was shown since has not renewed it
    placed: bool = False  # its connector is only a guess
    sequence: int | None = None  # of the latest message; None until one has been taken in
    time: float | None = None  # by the charger's clock
    first_sampled: float | None = None  # by the same, when its register at the start was read
    begin_guessed: bool = False  # that register is only its first sample

    def is_next(self, news: TransactionNews) -> bool:
        """Whether it follows on from the latest, by its number and by its time."""
        if self.sequence is None or news.sequence != self.sequence + 1:
            return False
        return (news.charger_time or math.inf) >= (self.time or 0.0)

    def is_behind(self, news: TransactionNews) -> bool:
        """By its number too. A reading that is only older may show that the clock has gone back."""
        return self.is_overtaken(news) and news.sequence not in (None, self.sequence)

    def is_overtaken(self, news: TransactionNews) -> bool:
        """Neither sign is enough by itself: clocks step, and some chargers do not count."""
        if self.sequence is None:
            return False
        behind = self.sequence - (self.sequence if news.sequence is None else news.sequence)
        older = 0.0
        if self.time is not None and news.charger_time is not None:
            older = self.time - news.charger_time
        return min(behind, older) >= 0 and max(behind, older) > 0

    def follow(self, news: TransactionNews) -> None:
        self.start_heard |= news.begins
        if self.first_sampled is None and not news.ends:
            self.first_sampled = news.begin_sampled
        self.tag_heard |= news.tag is not None and not (news.ends or news.released)
        self.placed = news.placed if news.connector else self.placed
        if not self.is_overtaken(news):
            if news.tag is not None and news.released is False:
                self.barred = news.barred
            self.sequence = (self.sequence or 0) if news.sequence is None else news.sequence
            self.time = self.time if news.charger_time is None else news.charger_time
            self.released = self.released if news.released is None else news.released
