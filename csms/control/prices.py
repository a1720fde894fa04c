"""The price of energy at any time, and the month's peak."""

import calendar
import math
from datetime import datetime, timedelta
from itertools import pairwise

from csms.config.prices import question
from csms.config.site import SiteFile, TariffTable
from csms.control.duties import at_minute
from csms.control.series import Series
from csms.control.timekeeping import DAY, month_of

PEAK_SECONDS = 900  # the peak charge is taken to be on quarter-hour means
TARIFF_SHOWN_SECONDS = 2 * DAY


class Prices:
    """The tariff, day-ahead prices, and the month's peak so far."""

    def __init__(self, config: SiteFile) -> None:
        self.configure(config)
        self.day_ahead = Series()
        self.peak_month = ""
        self.peak_kw = 0.0
        self.bill_ends = math.inf  # before the month does, as at the end of a replay
        self._quarter_kwh = 0.0
        self._load = (0.0, 0.0)  # since when, and how many kW

    def configure(self, config: SiteFile) -> None:
        self.tariff = config.tariff or TariffTable()
        self._fetched = config.prices is not None
        self._zone = config.site.zone

    @property
    def known(self) -> bool:
        return bool(self.day_ahead.values or self.tariff.periods) or self.tariff.price is not None

    @property
    def doubt(self) -> str | None:
        """If they seem not to be for a kWh."""
        return question(self.day_ahead.values, self.tariff.currency) or self.tariff.doubt

    def is_sure(self, time: float) -> bool:
        """Otherwise `at` only guesses, from another day."""
        if self.day_ahead.values or self._fetched:
            return self.day_ahead.at(time) is not None
        return self.known

    def ahead(self, now: float) -> list[tuple[float, float, float]]:
        """Each start, end and price, from the present one for as long as they are known."""
        if not (self.is_sure(now) or self.day_ahead.values):
            return []
        edges = {*self.day_ahead.edges} or {hour := now // 3600 * 3600, hour + TARIFF_SHOWN_SECONDS}
        start = max(min(edges), now - DAY)
        end = max(edges)
        first = datetime.fromtimestamp(start, self._zone).date()
        days = [first + timedelta(days) for days in range(int((end - start) // DAY) + 2)]
        minutes = {
            minute for period in self.tariff.periods for minute in (period.start, period.end)
        }
        changes = {at_minute(day, minute, self._zone) for day in days for minute in minutes}
        edges |= {t for t in changes if start < t < end and self.at(t - 1) != self.at(t)}
        return [(a, b, self.at((a + b) / 2)) for a, b in pairwise(sorted(edges)) if b > now]

    def at(self, time: float) -> float:
        """Per kWh: the tariff plus the day-ahead price."""
        price = self.tariff.price or 0.0
        if self.tariff.periods:
            local = datetime.fromtimestamp(time, self._zone)
            weekday = local.weekday()
            minute = local.hour * 60 + local.minute
            price = next((p.price for p in self.tariff.periods if p.covers(weekday, minute)), price)
        return price + self.day_ahead.repeating(time)

    def mean(self, start: float, end: float) -> float:
        """Sampled every five minutes, as a slot may be longer than a price lasts."""
        count = math.ceil((end - start) / 300)
        return sum(self.at(start + (n + 0.5) * (end - start) / count) for n in range(count)) / count

    def paid_peak_kw(self, now: float) -> float:
        return self.peak_kw if self.peak_month == self._month(now) else 0.0

    def quarter_so_far(self, now: float) -> tuple[float, float]:
        """The share of the present quarter of an hour that has passed, and its mean load."""
        (since, kw) = self._load
        passed_seconds = now % PEAK_SECONDS
        if not now - passed_seconds <= since <= now or passed_seconds < 1:
            return 0.0, 0.0
        mean_kw = (3600 * self._quarter_kwh + kw * (now - since)) / passed_seconds
        return passed_seconds / PEAK_SECONDS, mean_kw

    def days_left_on_the_bill(self, now: float) -> float:
        local = datetime.fromtimestamp(now, self._zone)
        days = calendar.monthrange(local.year, local.month)[1] - local.day + 1
        return min(days, (self.bill_ends - now) / DAY)

    def record_load(self, kw: float, now: float) -> bool:
        """The site draws `kw` from now on. Returns whether the month has a new peak."""
        (since, before_kw) = self._load
        self._load = (now, kw)
        if not 0 <= now - since <= 2 * PEAK_SECONDS:
            self._quarter_kwh = 0.0
            return False
        end = (since // PEAK_SECONDS + 1) * PEAK_SECONDS
        self._quarter_kwh += before_kw * (min(now, end) - since) / 3600
        if now < end:
            return False
        mean_kw = self._quarter_kwh * 3600 / PEAK_SECONDS
        self._quarter_kwh = before_kw * min(now - end, PEAK_SECONDS) / 3600
        if mean_kw <= self.paid_peak_kw(since):
            return False
        self.peak_month = self._month(since)
        self.peak_kw = mean_kw
        return True

    def _month(self, time: float) -> str:
        return month_of(time, self._zone)
