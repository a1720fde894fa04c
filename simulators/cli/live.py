"""The demo's view in the terminal."""

from rich.console import Group
from rich.text import Text

from csms.operations.views.session import session_view
from csms.operations.views.site import site_view
from csms.runtime.site.site import Site
from simulators.cli import output


def live_view(site: Site, url: str, height: int) -> Group:
    view = site_view(site)
    cars = [session_view(site, each.record) for each in site.status().sessions]
    cars.sort(key=lambda car: (not car["power_kw"], car["charger"]))
    shown = cars[: max(height - 9, 3)]
    rows = [
        (
            car["charger"],
            _bar(car["energy_kwh"] / (car["target_kwh"] or 1), 10),
            f"{car['energy_kwh']:.1f}/{car['target_kwh'] or 0:.1f}",
            f"{car['power_kw']:.1f}" if car["power_kw"] else "",
            (car["departure"] or "")[11:16],
            car["reason"],
        )
        for car in shown
    ]
    table = output.table(("Charger", "Energy", "kWh", "kW", "Leaves", "Why"), rows, left=(0, 1, 5))
    for column, width in zip(table.columns, (7, 10, 9, 4, 6, None), strict=True):
        column.no_wrap, column.min_width, column.ratio = True, width, None if width else 1
    table.expand = True
    load = _bar(view["power_kw"] / (view["limit_kw"] or 1), 20)
    return Group(
        Text(
            f"{view['now'][11:16]}  {load}  {view['power_kw']:.1f} of {view['limit_kw']:.1f} kW, "
            f"{view['charging']} of {view['cars']} cars charging",
            "bold",
        ),
        Text(f"{url}   (Ctrl-C ends the day)", "dim"),
        table,
        Text(f"… and {len(cars) - len(shown)} more" if len(cars) > len(shown) else "", "dim"),
    )


def _bar(share: float, width: int) -> str:
    return ("█" * round(min(share, 1) * width)).ljust(width, "░")
