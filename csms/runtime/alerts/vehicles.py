"""Vehicles that will not be ready, early enough for somebody to act."""

from collections.abc import Mapping
from typing import Any

from csms.control.events import State
from csms.control.status.readiness import Standing, Vehicle
from csms.control.timekeeping import LONG_AGO
from csms.runtime.alerts.conditions import Condition, Ending
from csms.runtime.routine.wording import VehicleWords
from csms.runtime.site.site import Site

LOOK_SECONDS = 10
LASTS_SECONDS = 600  # a plan may waver as cars come, and a car may pause by itself
MENDED_SECONDS = 1800  # for which a plan must fill a car again before that is said
UNSTARTED_SECONDS = 900  # for a driver to find the card
VEHICLE = "vehicle/"
UNSTARTED = "unstarted/"


class Vehicles:
    """Each has one alert of each kind at most, which stays open until it is known to be over."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._looked_at = LONG_AGO
        self._last_seen: dict[str, Vehicle] = {}  # those with an alert, while they are here
        self.found: dict[str, Condition] = {}
        self.endings: dict[str, Ending] = {}

    def look(self, told: Mapping[str, Mapping[str, Any]]) -> None:
        """`told` has the open alerts."""
        site = self._site
        if site.clock.elapsed() < self._looked_at + LOOK_SECONDS:
            return
        self._looked_at = site.clock.elapsed()
        now = site.clock.now()
        watched = site.config.alerts.vehicles
        vehicles = {_who(each): each for each in site.status().vehicles if watched}
        waiting = any(key.startswith(UNSTARTED) for key in told)
        awaited = any(v.standing in (Standing.DUE, Standing.MISSING) for v in vehicles.values())
        # With no session there is no tag, so it is told wherever any vehicle is awaited.
        self.found = self._unstarted() if awaited or waiting else {}
        self.endings = dict.fromkeys(self._unseen() if waiting else (), Ending(after_seconds=None))
        for who, vehicle in vehicles.items():
            if vehicle.standing.bad and vehicle.departure > now:
                words = VehicleWords(site, vehicle)
                wait_seconds = min(LASTS_SECONDS, (vehicle.departure - now) / 4)
                self.found[f"{VEHICLE}{vehicle.standing}/{who}"] = Condition(
                    text=words.standing(),
                    over=f"{words.name} is no longer waited for.",
                    after_seconds=0 if vehicle.standing is Standing.MISSING else wait_seconds,
                    about={"name": words.name, "departure": vehicle.departure},
                )
        alerts = {key: alert for key, alert in told.items() if key.startswith(VEHICLE)}
        last_seen = {}
        for key, alert in alerts.items():
            its = vehicles.get(key.split("/", 2)[2])
            if seen := its if its and its.session else self._last_seen.get(key):
                last_seen[key] = seen
            if key not in self.found:
                self.endings[key] = self._ending(key, its, alert["about"])
        self._last_seen = last_seen

    def _ending(self, key: str, vehicle: Vehicle | None, about: Mapping[str, Any]) -> Ending:
        kind = Standing(key.split("/")[1])
        name = about["name"]
        if vehicle is None or vehicle.had_kwh is None:
            session = seen.session if (seen := self._last_seen.get(key)) else None
            if session and session.stopped:
                kwh = session.earlier_kwh + session.energy_kwh
                return Ending(f"{name} has been unplugged, with {kwh:.0f} kWh.")
            if kind is Standing.MISSING and self._site.clock.now() >= about["departure"]:
                return Ending(f"{name} did not come before it was to leave.")
            return Ending()
        words = VehicleWords(self._site, vehicle)
        if kind is Standing.MISSING:
            return Ending(f"{name} has been plugged in.")
        if vehicle.standing is Standing.READY:
            return Ending(words.standing())
        if not vehicle.session:
            return Ending(words.standing(), None if kind is Standing.SHORT else 0)
        if kind is Standing.IDLE:
            idle = vehicle.standing is Standing.IDLE
            return Ending(f"{name} takes current again.", None if idle else LASTS_SECONDS)
        mended = vehicle.standing is Standing.ON_TIME
        return Ending(words.standing(), MENDED_SECONDS if mended else None)

    def _unseen(self) -> list[str]:
        """The keys of the connectors of which it is not known whether a vehicle waits there."""
        return [
            f"{UNSTARTED}{charger.id}/{connector.number}"
            for charger in self._site.status().chargers
            for connector in charger.connectors
            if not charger.online or connector.state is State.UNREPORTED
        ]

    def _unstarted(self) -> dict[str, Condition]:
        return {
            f"{UNSTARTED}{charger.id}/{connector.number}": Condition(
                text=f"A vehicle is plugged in at {charger.id} but takes nothing. No session has "
                "been started: was its card shown?",
                over=f"No vehicle waits for a session at {charger.id} any more.",
                after_seconds=UNSTARTED_SECONDS,
            )
            for charger in self._site.status().chargers
            for connector in charger.connectors
            if connector.state is State.PLUGGED_IN and not connector.present_car
        }


def _who(vehicle: Vehicle) -> str:
    """Cars that share a tag, as with autostart, are told apart by their places."""
    session = vehicle.session
    return (
        f"{vehicle.tag} at {session.charger}/{session.connector}"
        if vehicle.shares_tag and session
        else vehicle.tag
    )
