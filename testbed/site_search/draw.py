"""One ordinary site from a seed: its drivers and their cars, its wiring, and what energy costs."""

import math
import random
from typing import NamedTuple

from csms.control.series import Series
from csms.control.timekeeping import DAY
from simulators.stay import Stay
from testbed.site_search.site import DrawnSite
from testbed.sites import MONDAY

HOUR = 3600
MIDNIGHT = MONDAY - 8 * HOUR
KW_PER_A = 0.69  # on three phases at 230 V
WIRINGS = "L1L2L3", "L2L3L1", "L3L1L2"
HISTORY_DAYS = 21


class Kind(NamedTuple):
    """Hours are since midnight. Each pair is a mean and a standard deviation between drivers."""

    comes: tuple[float, float]
    leaves: tuple[float, float]
    kwh: tuple[float, float]
    varies_hours: float  # from day to day, for one driver
    turnout: float  # the chance that a driver comes on a day
    weekdays: tuple[int, ...] = tuple(range(7))
    regulars: bool = True


KINDS = {
    "depot": Kind((17, 1.2), (30, 0.5), (40, 10), 0.25, 0.95, weekdays=(0, 1, 2, 3, 4)),
    "homes": Kind((18, 1.8), (31.5, 0.9), (16, 7), 0.6, 0.7),
    "office": Kind((8.2, 0.9), (16.5, 1.3), (16, 6), 0.5, 0.8, weekdays=(0, 1, 2, 3, 4)),
    "hotel": Kind((18, 2.5), (33, 1.2), (35, 14), 0.0, 0.75, regulars=False),
    "weekend": Kind((17, 2.0), (78, 1.0), (50, 14), 0.5, 0.95, weekdays=(4,)),
}


class Driver(NamedTuple):
    tag: str
    charger: dict
    comes: float
    leaves: float
    kwh: float
    phases: int
    max_kw: float
    capacity_kwh: float | None  # set if it charges into its taper


def draw(seed, most_cars=200):
    chance = random.Random(seed)
    name = list(KINDS)[seed % len(KINDS)]
    kind = KINDS[name]
    count = round(3 * (most_cars / 3) ** (chance.random() ** 2))
    chargers = _chargers(chance, count)
    fleet = {"alike": chance.random() < 0.35, "tapers": chance.random() < 0.4}
    drivers = [_driver(chance, kind, f"D{n}", each, **fleet) for n, each in enumerate(chargers)]

    first = kind.weekdays[0] if len(kind.weekdays) == 1 else chance.choice([0, 1, 2])
    days = range(first, first + (1 if count > 40 else chance.choice([1, 2, 3])))
    stays = _stays(chance, kind, drivers, days, fleet)
    stays = stays or _stays(chance, kind._replace(turnout=1), drivers, days, fleet)
    earlier = range(first - HISTORY_DAYS, first) if chance.random() < 0.6 else ()
    history = _stays(chance, kind, drivers, earlier, fleet)

    # From too small for the cars, to three times what they need on average.
    mean_kw = (
        kind.turnout * sum(driver.kwh for driver in drivers) / (kind.leaves[0] - kind.comes[0])
    )
    cars_kw = max(mean_kw * math.exp(chance.uniform(math.log(0.8), math.log(3))), 7.0)
    span = MIDNIGHT + (earlier or days)[0] * DAY, MIDNIGHT + (days[-1] + 5) * DAY
    building_kw = cars_kw * chance.uniform(0.3, 1) if chance.random() < 0.3 else 0.0
    sun_kw = cars_kw * chance.uniform(0.5, 1.5) if chance.random() < 0.25 else 0.0
    limit_a = round((cars_kw + 0.7 * building_kw) / KW_PER_A)
    data = {"site": {"name": name, "limit_a": limit_a, "authorize": "anyone"}, "chargers": chargers}
    data |= _circuits(chance, chargers, cars_kw / KW_PER_A) | _timed_limit(chance, limit_a)
    tariff, prices = _tariff(chance, span, sun_kw)
    base_kw = _base_load(chance, span, building_kw, sun_kw, name == "office")
    return DrawnSite(seed, name, data | tariff, stays, history, prices, base_kw)


def _chargers(chance, count):
    max_a, rotated, has_dc = (
        chance.choice([16, 16, 32]),
        chance.random() < 0.7,
        chance.random() < 0.2,
    )
    chargers = []
    for number in range(count):
        charger = {"max_a": max_a, "wiring": WIRINGS[number % 3 if rotated else 0]}
        if has_dc and number % 8 == 0:
            charger = {"kind": "dc", "max_kw": chance.choice([24, 50])}
        chargers.append({"id": f"CP-{number + 1}"} | charger)
    return chargers


def _driver(chance, kind, tag, charger, alike, tapers):
    phases, amps = (
        (3, 16) if alike else chance.choice([(3, 16), (3, 16), (3, 32), (1, 16), (1, 32)])
    )
    max_kw = chance.uniform(50, 130) if charger.get("kind") else phases * amps * 0.23
    kwh = max(chance.gauss(*kind.kwh), 4.0)
    return Driver(
        tag,
        charger,
        comes=chance.gauss(*kind.comes),
        leaves=chance.gauss(*kind.leaves),
        kwh=min(kwh, 0.6 * max_kw * (kind.leaves[0] - kind.comes[0])),
        phases=phases,
        max_kw=round(max_kw, 2),
        capacity_kwh=round(max(chance.uniform(40, 80), 1.7 * kwh)) if tapers else None,
    )


def _stays(chance, kind, drivers, days, fleet):
    stays = []
    for day in days:
        for driver in drivers if day % 7 in kind.weekdays else ():
            if chance.random() < kind.turnout:
                if not kind.regulars:
                    driver = _driver(chance, kind, f"{driver.tag}.{day}", driver.charger, **fleet)
                stays.append(_stay(chance, kind, driver, MIDNIGHT + day * DAY))
    return stays


def _stay(chance, kind, driver, midnight):
    """Drivers state a departure that is somewhat off, and tend to ask for too much."""

    def minute(hours):
        return midnight + 60 * round(60 * hours)

    comes = min(max(chance.gauss(driver.comes, kind.varies_hours), kind.comes[0] - 5), 23.9)
    leaves = min(chance.gauss(driver.leaves, kind.varies_hours), kind.leaves[0] + 3)
    leaves = max(leaves, comes + 1)
    kwh, soc = driver.kwh * math.exp(chance.gauss(0, 0.2)), None
    if capacity := driver.capacity_kwh:
        room_kwh = capacity if driver.charger.get("kind") else capacity / 0.88
        full = chance.choice([0.8, 0.9, 0.96, 0.99])
        kwh = min(kwh, (full - 0.02) * room_kwh)
        soc = math.floor(1000 * (full - kwh / room_kwh)) / 1000
    return Stay(
        id=f"{driver.tag}@{round((midnight - MIDNIGHT) / DAY)}",
        arrival=minute(comes),
        departure=minute(leaves),
        energy_kwh=round(kwh, 2),
        driver=driver.tag,
        charger=driver.charger["id"],
        max_kw=driver.max_kw,
        phases=driver.phases,
        soc=soc,
        capacity_kwh=capacity,
        stated_departure=minute(max(chance.gauss(leaves - 0.2, 0.4), comes + 0.5)),
        stated_kwh=round(kwh * chance.uniform(0.95, 1.3), 1),
    )


def _circuits(chance, chargers, cars_a):
    """Halls, of which the first has a bay with a thinner cable."""
    if len(chargers) < 6 or chance.random() < 0.55:
        return {}
    halls = max(len(chargers) // chance.choice([4, 12]), 2)
    circuits = [
        {"name": f"hall{n}", "limit_a": max(round(cars_a / halls * chance.uniform(0.9, 2)), 16)}
        for n in range(halls)
    ]
    for number, charger in enumerate(chargers):
        hall = number * halls // len(chargers)
        charger["circuit"] = "bay" if number < 2 else f"hall{hall}"
    return {"circuits": [*circuits, {"name": "bay", "limit_a": 16, "parent": "hall0"}]}


def _timed_limit(chance, limit_a):
    if chance.random() > 0.2:
        return {}
    start = chance.choice([4, 11, 17, 23])
    window = {"from": f"{start:02}:00", "to": f"{(start + chance.choice([2, 3])) % 24:02}:00"}
    return {"limits": [window | {"limit_a": round(limit_a * chance.uniform(0.3, 0.7))}]}


def _tariff(chance, span, sun_kw):
    form = chance.choice(["flat", "night", "night", "spot", "spot", "negative"])
    tariff, prices = {"price": 0.25}, Series()
    if form == "night":
        start, end = chance.choice([("22:00", "06:00"), ("00:00", "05:00"), ("23:00", "07:00")])
        tariff["periods"] = [{"from": start, "to": end, "price": chance.choice([0.09, 0.18])}]
    elif form != "flat":
        tariff["price"] = 0.0 if form == "negative" else 0.12
        prices = _spot_prices(chance, span, midday_dip=0.16 if form == "negative" else 0.04)
    if chance.random() < 0.25:
        tariff["peak_per_kw"] = chance.choice([2, 8, 15])
    if sun_kw:
        tariff["export_price"] = 0.06
    return {"tariff": tariff}, prices


def _spot_prices(chance, span, midday_dip):
    step, drift, values = chance.choice([900, HOUR]), 0.0, []
    edges = tuple(float(time) for time in range(int(span[0]), int(span[1]) + 1, step))
    for start in edges[:-1]:
        hour = start % DAY / HOUR
        drift = 0.9 * drift + chance.gauss(0, 0.008)
        peaks = 0.06 * _bump(hour, 8, 1.5) + 0.1 * _bump(hour, 19, 2)
        dips = midday_dip * _bump(hour, 13, 2) + 0.6 * midday_dip * _bump(hour, 3, 2)
        values.append(round(0.09 + peaks - dips + drift, 4))
    return Series(edges, tuple(values))


def _base_load(chance, span, building_kw, sun_kw, by_day):
    if not (building_kw or sun_kw):
        return Series()
    edges, values = tuple(float(time) for time in range(int(span[0]), int(span[1]) + 1, 900)), []
    for start in edges[:-1]:
        hour = start % DAY / HOUR
        if not hour:
            sunny, busy = chance.uniform(0.3, 1), chance.uniform(0.8, 1)
        in_use = _bump(hour, 12, 4) if by_day else _bump(hour, 19, 2) + 0.6 * _bump(hour, 7, 1.2)
        load_kw = building_kw * busy * (0.3 + 0.7 * in_use) * chance.uniform(0.9, 1)
        values.append(round(load_kw - sun_kw * sunny * max(math.sin((hour - 6) / 4.2), 0), 2))
    return Series(edges, tuple(values))


def _bump(hour, centre, width):
    return math.exp(-(((hour - centre) / width) ** 2) / 2)
