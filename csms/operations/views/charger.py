"""A charger and its connectors."""

from csms.control.status.charger import ChargerStatus
from csms.operations.views import View
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.site import Site

NEVER_SEEN = "It has never connected, so Taper cannot limit it. Check its server URL and password."
RETIRED = (
    "It has left the site file, and takes no new car. It is counted until it is known to allow "
    "nothing. If it has been switched off, remove it."
)
OFFLINE = "It is offline and keeps the current that it last held. Check its power and network."


def charger_view(site: Site, charger: ChargerStatus) -> View:
    problems = charger.problems
    if charger.retired:
        problems.insert(0, RETIRED)
    if not charger.online:
        problems.insert(0, OFFLINE if charger.seen else NEVER_SEEN)
    identity = charger.identity
    hookup = charger.hookup
    link = site.backend_links.get(charger.id) or LinkState()
    return {
        "id": charger.id,
        "online": charger.online,
        "protocol": charger.protocol if charger.seen else None,
        "vendor": identity.vendor or None,
        "model": identity.model or None,
        "firmware": identity.firmware or None,
        "problems": problems,
        "dismissible_problems": charger.dismissible_problems,
        "out_of_service": charger.out_of_service,
        "faulted": bool(charger.faults),
        "source": "database" if charger.id in site.unlisted.adopted else "site file",
        "adopted_as": _without_secrets(site.unlisted.adopted.get(charger.id)),
        "retired": charger.retired,
        "circuit": charger.table.circuit,
        "metered": charger.metered,
        "kind": charger.table.kind,
        "max_a": hookup.max_a,
        "max_kw": charger.table.max_kw or round(hookup.max_a * hookup.kw_per_a(), 2),
        "wiring": hookup.name,
        "security_profile": site.keys.profile(charger.table) or None,
        "backend": link.shown() if site.config.backend else None,
        "caps": [
            {"source": cap.source, "id": cap.id, "connector": cap.connector, "purpose": cap.purpose}
            for cap in charger.caps.held
        ],
        "connectors": [
            {
                "number": connector.number,
                "state": connector.state,
                "status": connector.status_word or None,
                "session": connector.session_id,
                "counted_a": connector.counted_a,
                "leaving_service": site.withdrawals.is_pending(charger.id, connector.number),
            }
            for connector in charger.connectors
        ],
    }


def _without_secrets(table: View | None) -> View | None:
    return table and {key: value for key, value in table.items() if "password" not in key}
