"""One message when a condition starts and one when it ends. Those that come together are joined."""

import asyncio
from typing import Any

from csms.control.timekeeping import LONG_AGO, Elapsed
from csms.runtime.alerts import conditions
from csms.runtime.alerts.receivers import Message, Receiver
from csms.runtime.alerts.vehicles import Vehicles
from csms.runtime.prices.feed import Feed
from csms.runtime.routine.dimming import Dimming
from csms.runtime.site.site import Site

LOOK_SECONDS = 1.0
QUIET_SECONDS = 2  # a message waits so long for more of the same storm,
LONGEST_WAIT_SECONDS = 15  # but no longer than this in all
BURST = 8  # messages at once,
SECONDS_EACH = 120  # and then one this often
MOST_LINES = 20  # in one message


class Watch:
    """Looks at a site every second, and tells its receivers what has changed."""

    def __init__(self, site: Site, stored: dict[str, Any], dimming: Dimming, feed: Feed) -> None:
        self._site = site
        self._dimming = dimming
        self._feed = feed
        self._began = site.clock.elapsed()
        self._looked_at = LONG_AGO
        self.receivers: list[Receiver] = []
        self.open: dict[str, dict[str, Any]] = stored  # those that have been told
        self._since: dict[str, Elapsed] = {}  # when each last came, or went
        self._news: list[tuple[bool, str]] = []  # whether it is bad, and the text
        self._first_news_at = LONG_AGO
        self._last_news_at = LONG_AGO
        self._credit = float(BURST)
        self._failing = set[Receiver]()
        self._vehicles = Vehicles(site)

    async def run(self) -> None:
        self.receivers = [Receiver(*each) for each in enumerate(self._site.config.alerts.urls, 1)]
        await asyncio.gather(*(receiver.run() for receiver in self.receivers))

    def tick(self) -> None:
        now = self._site.clock.elapsed()
        if not self.receivers or (seconds := now - self._looked_at) < LOOK_SECONDS:
            return
        self._looked_at = now
        self._credit = min(self._credit + seconds / SECONDS_EACH, BURST)
        self._vehicles.look(self.open)
        found = conditions.present(self._site, now - self._began) | self._vehicles.found
        found |= conditions.of_dimming(self._site, self._dimming)
        found |= conditions.of_prices(self._site, self._feed, told="prices" in self.open)
        self._compare(found, now)
        due = min(self._last_news_at + QUIET_SECONDS, self._first_news_at + LONGEST_WAIT_SECONDS)
        if self._news and now >= due and self._credit >= 1:
            message = self._message()
            self._news = []
            self._credit = self._credit - 1
            for receiver in self.receivers:
                receiver.post(message)
        failing = {receiver for receiver in self.receivers if receiver.works is False}
        for receiver in failing - self._failing:
            self._site.log("warning", f"{receiver.name} did not take an alert.")
        self._failing = failing

    async def test(self) -> list[bool]:
        message = Message(f"Taper {self._site.name}: a test", "Alerts reach you here.", "info")
        return list(await asyncio.gather(*(each.send(message) for each in self.receivers)))

    def _compare(self, found: dict[str, conditions.Condition], now: Elapsed) -> None:
        changing = [key for key in found if key not in self.open]
        endings = {
            key: self._vehicles.endings.get(key, conditions.Ending())
            for key in self.open
            if key not in found
        }
        changing += [key for key, ending in endings.items() if ending.after_seconds is not None]
        self._since = {key: self._since.get(key, now) for key in changing}
        for key, since in list(self._since.items()):
            condition = found.get(key)
            if now < since + ((condition or endings[key]).after_seconds or 0):
                continue
            del self._since[key]
            self._first_news_at = self._first_news_at if self._news else now
            self._last_news_at = now
            if condition:
                self.open[key] = {
                    "text": condition.text,
                    "over": condition.over,
                    "since": self._site.clock.instant().calendar_at(since),
                    "about": condition.about,
                }
                self._news.append((True, condition.text))
            else:
                over = self.open.pop(key)["over"]
                self._news.append((False, endings[key].text or over))
            self._site.journal.put("alert", key, self.open.get(key))

    def _message(self) -> Message:
        texts = [text for _, text in self._news]
        bad = sum(is_bad for is_bad, _ in self._news)
        counts = [f"{bad} new"] * bool(bad) + [f"{len(texts) - bad} over"] * (bad < len(texts))
        title = (
            texts[0].partition(". ")[0].removesuffix(".")
            if len(texts) == 1
            else f"alerts, {' and '.join(counts)}"
        )
        more = [f"And {len(texts) - MOST_LINES} more."] if len(texts) > MOST_LINES else []
        body = "\n".join(texts[:MOST_LINES] + more)
        return Message(f"Taper {self._site.name}: {title}", body, "failure" if bad else "success")
