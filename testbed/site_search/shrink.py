"""Cutting a site down for as long as it still fails."""

from dataclasses import replace

from csms.control.series import Series

MOST_TRIES = 150


def smallest(site, fails):
    tries, smaller = 0, True
    while smaller:
        smaller = False
        for candidate in _simpler(site):
            if (tries := tries + 1) > MOST_TRIES:
                return site
            if fails(candidate):
                site, smaller = candidate, True
                break
    return site


def _simpler(site):
    """Each lacks one thing that the site has, the largest first."""
    count = len(site.stays)
    for size in sorted({count // 2, count // 4} - {0, 1}, reverse=True):
        for first in range(0, count, size):
            yield _without_visits(site, first, size)
    for name, empty in ("history", []), ("base_kw", Series()), ("prices", Series()):
        if getattr(site, name) != empty:
            yield replace(site, **{name: empty})
    for table in "limits", "tariff", "circuits":
        if table in site.data:
            yield _without_table(site, table)
    if (tariff := site.data.get("tariff", {})).get("peak_per_kw"):
        yield replace(site, data=site.data | {"tariff": tariff | {"peak_per_kw": 0}})
    for plain in {"soc": None, "capacity_kwh": None}, {"phases": 3}:
        if (stays := [replace(stay, **plain) for stay in site.stays]) != site.stays:
            yield replace(site, stays=stays)
    for first in range(count if count > 1 else 0):
        yield _without_visits(site, first, 1)


def _without_visits(site, first, count):
    """Their chargers go too, and the connection shrinks with the need."""
    stays = site.stays[:first] + site.stays[first + count :]
    used = {stay.charger for stay in stays}
    chargers = [charger for charger in site.data["chargers"] if charger["id"] in used]
    share = len(chargers) / len(site.data["chargers"])
    table = site.data["site"] | {"limit_a": max(round(share * site.data["site"]["limit_a"]), 10)}
    return replace(
        site,
        data=site.data | {"site": table, "chargers": chargers},
        stays=stays,
        history=[stay for stay in site.history if stay.charger in used],
    )


def _without_table(site, table):
    data = {key: value for key, value in site.data.items() if key != table}
    if table == "circuits":
        data["chargers"] = [
            {key: value for key, value in charger.items() if key != "circuit"}
            for charger in data["chargers"]
        ]
    return replace(site, data=data)
