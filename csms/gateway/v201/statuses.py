"""An EVSE's state, from the statuses of its connectors (G01) or from events (N07)."""

from collections.abc import Mapping
from typing import Any

from csms.config.site import MAX_CONNECTORS
from csms.control.actions import Log
from csms.control.driver.interface import Host
from csms.control.driver.reports import Report
from csms.control.driver.wire import Payload
from csms.control.events import FAULT, Noticed, State, StatusChanged
from csms.gateway import fields
from csms.gateway.v201 import payloads

# An EVSE serves one car, so it has the first of these that any of its connectors has.
STATES = {
    "Occupied": State.PLUGGED_IN,
    "Reserved": State.RESERVED,
    "Faulted": State.FAULTED,
    "Available": State.FREE,
    "Unavailable": State.OUT_OF_SERVICE,
    "Unknown": State.UNKNOWN,
}
WORDS = {word.lower(): word for word in STATES}
MOST_PLUGS = 8  # connectors of one EVSE
MOST_TROUBLES = 20  # that are shown, each by itself
MOST_EVENTS = 100  # of one message, that are read
TROUBLES = "problem", "tripped", "overload"  # the variables that are true while something is wrong


class Plugs:
    """The connectors of one station's EVSEs."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._words: dict[int, dict[int, str]] = {}  # by EVSE, then connector
        self._in_use: dict[int, int] = {}  # by EVSE: the one of its latest transaction
        self._troubles: set[str] = set()

    def numbers(self, evse: int) -> list[int]:
        return sorted(self._words.get(evse) or [1])

    def is_occupied(self, evse: int) -> bool:
        return "Occupied" in self._words.get(evse, {}).values()

    def in_use(self, evse: int) -> int:
        occupied = (n for n, word in self._words.get(evse, {}).items() if word == "Occupied")
        return next(occupied, self._in_use.get(evse, 1))

    def see_transaction(self, evse: int, plug: int) -> None:
        if 0 < evse <= MAX_CONNECTORS and 0 < plug <= MOST_PLUGS:
            self._in_use[evse] = plug

    def see_status(self, evse: int, plug: int, status: object, time: object) -> StatusChanged:
        """With no `plug` it is of the EVSE as a whole, and with no `evse` of the station."""
        word = WORDS.get(fields.text(status).lower(), "Unknown")
        if 0 < evse <= MAX_CONNECTORS and plug <= MOST_PLUGS:
            word = self._of_evse(evse, plug, word)
        return StatusChanged(
            self._host.table.id,
            evse,
            STATES[word],
            word,
            charger_time=fields.time(time),
            vague=word == "Occupied",
        )

    def see_events(self, payload: Payload) -> list[Report]:
        events = fields.objects(fields.get(payload, "eventData"))[:MOST_EVENTS]
        return [report for event in events if (report := self._see_event(event))]

    def dump(self) -> dict[str, Any]:
        words = [[evse, *each] for evse, plugs in self._words.items() for each in plugs.items()]
        return {"plugs": words, "plugs_in_use": list(map(list, self._in_use.items()))}

    def restore(self, data: Mapping[str, Any]) -> None:
        for evse, plug, word in data["plugs"]:
            self._words.setdefault(evse, {})[plug] = word
        self._in_use = dict(data["plugs_in_use"])

    def _of_evse(self, evse: int, plug: int, word: str) -> str:
        plugs = self._words.setdefault(evse, {})
        if not plug:
            return word if word in ("Faulted", "Unavailable") or not plugs else _first(plugs)
        if plugs.get(plug) != word and (plug > 1 or len(plugs) > 1):
            self._host.changed()  # after a restart, one of them alone would mislead
        plugs[plug] = word
        running = evse <= self._host.connectors and self._host.is_running(evse)
        if running and (own := self._in_use.get(evse)) and not self.is_occupied(evse):
            return plugs.get(own, "Occupied")
        return _first(plugs)

    def _see_event(self, event: Payload) -> Report | None:
        charger = self._host.table.id
        component = payloads.member(event, "component")
        part = fields.text(fields.get(component, "name"))
        variable = fields.text(fields.get(payloads.member(event, "variable"), "name"))
        place = payloads.member(component, "evse")
        evse = payloads.number(fields.get(place, "id"))
        value = fields.text(fields.get(event, "actualValue"))
        of_an_outlet = part.lower() in ("connector", "evse") and evse
        if variable.lower() == "availabilitystate" and (of_an_outlet or part == "ChargingStation"):
            plug = payloads.number(fields.get(place, "connectorId")) if part != "EVSE" else 0
            return self.see_status(evse, plug, value, fields.get(event, "timestamp"))
        code = fields.text(fields.get(event, "techCode"))
        where = f"{part} of connector {evse}" if evse else part
        if variable.lower() in TROUBLES:
            active = fields.flag(value) and not fields.flag(fields.get(event, "cleared"))
            text = f"Its {where} reports: {variable} {code}".strip() + ". See the charger's manual."
            return self._see_trouble(f"{where} {variable}".lower(), text if active else None)
        if fields.text(fields.get(event, "trigger")) == "Alerting":
            return Log("warning", f"Its {where} reports {variable} = {value}.", charger)
        return None

    def _see_trouble(self, what: str, text: str | None) -> Noticed:
        if text and len(self._troubles) < MOST_TROUBLES:
            self._troubles.add(what)
        kind = what if what in self._troubles or not text else "others"
        if not text:
            self._troubles.discard(what)
        return Noticed(self._host.table.id, f"{FAULT}event-{kind}", text)


def _first(plugs: dict[int, str]) -> str:
    return next(word for word in STATES if word in plugs.values())
