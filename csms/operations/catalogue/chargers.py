"""Chargers: their state and their records, adopting and removing them, and testing them."""

import asyncio
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import orjson

from csms.config.errors import InputError, suggest
from csms.config.site import ChargerTable
from csms.control import events
from csms.control.status.charger import ChargerStatus, ConnectorStatus
from csms.control.timekeeping import iso
from csms.gateway.security.secrets import redact
from csms.operations import wording
from csms.operations.commissioning.charger_test import ChargerTest
from csms.operations.commissioning.meter_test import MeterTest
from csms.operations.commissioning.procedure import Procedure, as_shown
from csms.operations.errors import ConflictError, UnavailableError
from csms.operations.operation import SHOWN_CHARACTERS, Change, Place, Read
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.operations.views.charger import charger_view
from csms.store import outbox, tables

RECORDS = {"messages": tables.messages, "readings": tables.readings, "limits": tables.limits}


@dataclass(frozen=True)
class ListChargers(Read[Page]):
    """Those of the site file first."""

    window: Window

    async def run_at(self, place: Place) -> Page:
        site = place.site
        return self.window.of(site.status().chargers, lambda each: charger_view(site, each))


@dataclass(frozen=True)
class ListUnknownChargers(Read[Page]):
    """The last ones that tried to connect."""

    window: Window

    async def run_at(self, place: Place) -> Page:
        zone = place.site.config.site.zone
        # One that names no site may be any site's.
        directory = place.node.directory
        meant = (
            {self.site, None} if all(map(self.actor.knows, directory.site_names)) else {self.site}
        )
        tries = [
            {"id": name, "tried": iso(time, zone)}
            for (site, name), time in directory.unknown_chargers.items()
            if site in meant
        ]
        return self.window.of(tries, dict)


@dataclass(frozen=True)
class ReadCharger(Read[View]):
    """With its connectors and its problems."""

    charger: str

    async def run_at(self, place: Place) -> View:
        return charger_view(place.site, place.charger(self.charger))


@dataclass(frozen=True)
class ListRecords(Read[Page]):
    """Newest first. To look at its messages is to have routine ones kept too, for a minute."""

    charger: str
    kind: Literal["messages", "readings", "limits"]
    window: Window

    async def run_at(self, place: Place) -> Page:
        name = place.charger(self.charger).id
        if self.kind == "messages":
            place.owned.reception.frames.watch(name)
        table = RECORDS[self.kind]
        return await self.window.rows(place.site, table, table.c.charger == name)


@dataclass(frozen=True)
class AdoptCharger(Change[View]):
    """`table` has the keys of `[[chargers]]`."""

    table: dict[str, Any] = field(repr=False)  # it may hold a password

    async def run_at(self, place: Place) -> View:
        site = place.site
        if str(self.table.get("id")) in site.chargers:
            raise ConflictError("this site already has a charger with that id")
        name = site.adopt(self.table).id
        site.log("info", f"Adopted by {self.actor.name}.", name)
        place.record(f"Adopted {name}: {_settings(self.table)}")
        view = charger_view(site, place.charger(name))
        await place.node.directory.forget_unknown(site.name, name)
        return view


@dataclass(frozen=True)
class EditCharger(Change[View]):
    """An adopted one. Only the keys that are given change, and None gives one its default."""

    charger: str
    changes: dict[str, Any] = field(repr=False)

    async def run_at(self, place: Place) -> View:
        site = place.site
        name = place.charger(self.charger).id
        if name not in site.unlisted.adopted:
            raise ConflictError("this charger was not adopted; edit the site file, and reload")
        if self.changes.get("id", name) != name:
            raise InputError("id: it cannot be changed")
        if unknown := sorted(self.changes.keys() - ChargerTable.model_fields.keys()):
            hint = suggest(unknown[0], list(ChargerTable.model_fields))
            raise InputError(f"{unknown[0][:SHOWN_CHARACTERS]}: unknown key{hint}")
        site.edit(place.node.configs[self.site], name, self.changes | {"id": name})
        place.owned.follow_settings()
        place.record(f"Changed {name}: {_settings(self.changes)}")
        return charger_view(site, place.charger(name))


@dataclass(frozen=True)
class RemoveCharger(Change[None]):
    """An adopted or retired one. It counts while it may be drawing, unless `switched_off`."""

    charger: str
    switched_off: bool
    abandon_bills: bool = False

    async def run_at(self, place: Place) -> None:
        site = place.site
        charger = place.charger(self.charger)
        if not (charger.retired or charger.id in site.unlisted.adopted):
            raise ConflictError("this charger is in the site file; take it out there, and reload")
        if self.switched_off and charger.online:
            raise ConflictError("it is still connected, so it has not been switched off")
        if self.switched_off:
            self._check_bills(place, charger.id)
            site.remove(charger.id)
        else:
            site.retire(charger.table)
        place.record(f"Removed {charger.id}{', as switched off' if self.switched_off else ''}")

    def _check_bills(self, place: Place, charger: str) -> None:
        link = place.site.backend_links.get(charger)
        if not (link and (count := link.bills + link.set_aside_bills)):
            return
        text = f"The back end has yet to get {count} of its starts and stops"
        if not self.abandon_bills:
            raise ConflictError(f"{text}. Wait until it has, or add abandon_bills=true.")
        place.site.log("error", f"{text}. They were abandoned by {self.actor.name}.", charger)


@dataclass(frozen=True)
class DismissProblems(Change[None]):
    """Those that have been read. It changes what is shown, and nothing else."""

    charger: str

    async def run_at(self, place: Place) -> None:
        place.site.tell(events.ProblemsDismissed(place.charger(self.charger).id))
        place.record(f"Dismissed the problems of {self.charger}")


@dataclass(frozen=True)
class BeginTest(Change[View]):
    """Without a connector, on the first that has a car."""

    stored: ClassVar[bool] = False
    charger: str
    connector: int | None

    async def run_at(self, place: Place) -> View:
        charger = place.charger(self.charger)
        if place.owned.procedures.keys() & {ChargerTest.key(charger.id), MeterTest.key(charger.id)}:
            raise ConflictError("this charger is being tested already")
        if self.connector is None:
            connector = max(charger.connectors, key=lambda each: each.session is not None)
        else:
            connector = place.connector(charger.id, self.connector)
        test = self.make(place, charger, connector)
        place.owned.test_reports[test.key(charger.id)] = test.report
        place.record(f"Began the {test.name} of {charger.id}")
        if test.advance():
            place.owned.procedures[test.key(charger.id)] = test
        return as_shown(test.report, running=test.report["running"])

    def make(self, place: Place, charger: ChargerStatus, connector: ConnectorStatus) -> Procedure:
        return ChargerTest(place.site, charger, connector)


@dataclass(frozen=True)
class BeginMeterTest(BeginTest):
    """Without a circuit, of the nearest meter above the charger. "" is the grid connection."""

    circuit: str | None

    def make(self, place: Place, charger: ChargerStatus, connector: ConnectorStatus) -> Procedure:
        return MeterTest(place.site, charger, connector, self.circuit)


@dataclass(frozen=True)
class CancelTest(Change[None]):
    """Its car goes back to the plan. The steps that are left are not tested."""

    charger: str
    of_meter: bool = False

    async def run_at(self, place: Place) -> None:
        kind = MeterTest if self.of_meter else ChargerTest
        key = kind.key(place.charger(self.charger).id)
        if (test := place.owned.procedures.pop(key, None)) is None:
            raise ConflictError("no such test is running")
        test.cancel()
        place.record(f"Cancelled the {kind.name} of {self.charger}")


@dataclass(frozen=True)
class ReadTest(Read[View | None]):
    """The latest report. It holds no secret, and names neither the site nor a driver."""

    charger: str
    of_meter: bool = False

    async def run_at(self, place: Place) -> View | None:
        key = (MeterTest if self.of_meter else ChargerTest).key(place.charger(self.charger).id)
        if (report := place.owned.test_reports.get(key)) is None:
            return None
        shown: View = redact(as_shown(report, running=key in place.owned.procedures))
        return shown


@dataclass(frozen=True)
class ListSetAside(Read[Page]):
    """Messages that the back end would not take, oldest first."""

    charger: str
    window: Window

    async def run_at(self, place: Place) -> Page:
        site = place.site
        size = self.window.size
        rows = await asyncio.to_thread(
            outbox.set_aside,
            site.services.engine,
            site.name,
            place.charger(self.charger).id,
            after=self.window.cursor or 0,
            size=size + 1,
        )
        items = [
            {
                "time": iso(row["time"], site.config.site.zone),
                "payload": orjson.loads(row["payload"]),
            }
            | {name: row[name] for name in ("action", "session", "refusal")}
            for row in rows[:size]
        ]
        return Page(items, rows[size - 1]["serial"] if len(rows) > size else None)


@dataclass(frozen=True)
class EndSetAside(Change[View]):
    """Send them to the back end again, or discard them. Taper's own records stay."""

    stored: ClassVar[bool] = False  # by the time it has its count
    charger: str
    send: bool

    async def run_at(self, place: Place) -> View:
        name = place.charger(self.charger).id
        relay = place.owned.reception.relay
        if self.send and not relay.on:
            raise ConflictError("the site file has no [backend] table")
        if not await place.site.journal.stored_in_time():
            raise UnavailableError("the database cannot be written just now")
        count = await relay.link(name).end_set_aside(keep=self.send)
        if count and not self.send:
            text = f"What was set aside for the back end was discarded by {self.actor.name}."
            place.site.log("warning", text, name)
        done = "Sent again" if self.send else "Discarded"
        place.record(f"{done} what was set aside of {name} for the back end: {count} messages")
        return {"messages": count}


@dataclass(frozen=True)
class ResetSecurity(Change[None]):
    """For a charger that has been replaced or reset. Only its table counts again."""

    charger: str

    async def run_at(self, place: Place) -> None:
        name = place.charger(self.charger).id
        place.site.keys.forget(name)
        text = f"Its stored password and security profile were reset by {self.actor.name}."
        place.site.log("warning", text, name)
        place.record(f"Reset the security of {name}")


def _settings(table: dict[str, Any]) -> str:
    shown = {
        key: "(hidden)" if "password" in key and value else value for key, value in table.items()
    }
    return wording.values(shown)
