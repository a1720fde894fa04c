"""A drawn site, and its files as `csms replay` reads them."""

import csv
import shlex
from dataclasses import dataclass, field, replace

from csms.config.load import parse_site
from csms.control.series import Series
from csms.control.timekeeping import DAY, iso
from simulators.stay import Stay, park
from simulators.study import Study
from testbed.sites import write_site


@dataclass(frozen=True)
class DrawnSite:
    seed: int
    kind: str
    data: dict  # the site file
    stays: list[Stay]
    history: list[Stay] = field(default_factory=list)
    prices: Series = field(default_factory=Series)
    base_kw: Series = field(default_factory=Series)

    @property
    def study(self):
        config, parked, turned_away = park(parse_site(self.data), self.stays, 16)
        assert not turned_away
        return Study(config, parked, self.history, 0, self.prices, self.base_kw)

    @property
    def has_tariff(self):
        return "tariff" in self.data or bool(self.prices.values)

    @property
    def without_tariff(self):
        data = {key: table for key, table in self.data.items() if key != "tariff"}
        return replace(self, data=data, prices=Series())

    def __str__(self):
        tariff, chargers = self.data.get("tariff", {}), self.data["chargers"]
        features = {
            "history": self.history,
            "night tariff": tariff.get("periods"),
            "spot prices": self.prices.values,
            "negative prices": min(self.prices.values, default=0) < 0,
            "peak charge": tariff.get("peak_per_kw"),
            "building": max(self.base_kw.values, default=0) > 0,
            "sun": min(self.base_kw.values, default=0) < 0,
            "circuits": self.data.get("circuits"),
            "timed limit": self.data.get("limits"),
            "DC": any(charger.get("kind") == "dc" for charger in chargers),
            "one-phase cars": any(stay.phases == 1 for stay in self.stays),
            "tapers": any(stay.soc is not None for stay in self.stays),
        }
        named = ", ".join(name for name, present in features.items() if present)
        size = f"{len(self.stays)} visits, {len(chargers)} chargers"
        return f"{self.kind}, {size} on {self.data['site']['limit_a']} A: {named or 'plain'}"

    def write(self, folder, knows):
        """Returns the command that replays it."""
        folder.mkdir(parents=True, exist_ok=True)
        first_day = iso(min(stay.arrival for stay in self.stays) // DAY * DAY)[:10]
        command = ["csms", "replay", folder / "sessions.csv", "--from", first_day, "--knows", knows]
        command += ["--config", write_site(folder / "site.toml", self.data)]
        rows = [_row(stay) for stay in [*self.history, *self.stays]]
        _write_csv(folder / "sessions.csv", rows)
        for flag, column, series in (
            ("prices", "price", self.prices),
            ("base-load", "kw", self.base_kw),
        ):
            if series.values:
                spans = zip(series.edges, series.edges[1:], series.values, strict=False)
                rows = [{"start": iso(a), "end": iso(b), column: value} for a, b, value in spans]
                command += [f"--{flag}", _write_csv(folder / f"{flag}.csv", rows)]
        return shlex.join(map(str, command))


def _row(stay):
    times = {name: getattr(stay, name) for name in ("arrival", "departure", "stated_departure")}
    others = "id driver charger energy_kwh stated_kwh max_kw phases soc capacity_kwh".split()  # noqa: SIM905
    row = {name: getattr(stay, name) for name in others}
    return row | {name: time and iso(time) for name, time in times.items()}


def _write_csv(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path
