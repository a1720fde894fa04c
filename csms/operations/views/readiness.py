"""Will everything be ready?"""

from collections import Counter

from csms.control.status.readiness import Standing
from csms.control.timekeeping import iso
from csms.operations.views import View
from csms.runtime.routine.wording import VehicleWords
from csms.runtime.site.site import Site


def readiness_view(site: Site) -> View:
    status = site.status()
    zone = site.config.site.zone
    order = list(Standing)
    vehicles = sorted(status.vehicles, key=lambda v: (order.index(v.standing), v.departure, v.tag))
    counts = Counter(vehicle.standing for vehicle in vehicles)
    items = []
    for vehicle in vehicles:
        session = vehicle.session
        items.append(
            {
                "tag": vehicle.tag,
                "driver": site.tags.get(vehicle.tag).driver,
                "state": vehicle.standing.value,
                "text": VehicleWords(site, vehicle).standing(),
                "departure": iso(vehicle.departure, zone),
                "departure_source": vehicle.source,
                "target_kwh": _kwh(vehicle.target_kwh),
                "energy_kwh": _kwh(vehicle.had_kwh),
                "expected_kwh": _kwh(vehicle.expected_kwh),
                "session": session and session.id,
                "charger": session and session.charger,
                "connector": session and session.connector,
            }
        )
    in_doubt = counts[Standing.UNKNOWN] or counts[Standing.DUE] or not vehicles
    return {
        "ready": False if any(each.bad for each in counts) else None if in_doubt else True,
        "counts": {standing.value: counts[standing] for standing in Standing},
        "without_departure": sum(c.record.stated_departure is None for c in status.present_cars),
        "items": items,
        "next": None,
    }


def _kwh(kwh: float | None) -> float | None:
    return None if kwh is None else round(kwh, 2)
