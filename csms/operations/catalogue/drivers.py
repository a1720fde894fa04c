"""Drivers' links, and what a driver can do with one. Its token is the key to one connector."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from csms.control.status.charger import ChargerStatus, ConnectorStatus
from csms.control.status.session import SessionStatus
from csms.operations import inputs
from csms.operations.actors import Right
from csms.operations.errors import ConflictError, NotFoundError
from csms.operations.operation import Change, Place, Read
from csms.operations.views import View
from csms.operations.views.driver import page_view, summary_view

SUMMARY_SECONDS = 3600  # for which a connector's page shows its last visit, with no name


class Link(NamedTuple):
    """One connector's."""

    charger: str
    connector: int
    alone: bool  # its charger has no other connector
    token: str


@dataclass(frozen=True)
class GetLink(Change[str]):
    """A connector's token, which is made if it has none. If it is renewed, the old one ends."""

    charger: str
    connector: int
    renew: bool = False

    async def run_at(self, place: Place) -> str:
        place.connector(self.charger, self.connector)
        if self.renew:
            place.record(f"Renewed the driver's link of {self.charger}, connector {self.connector}")
        return place.site.driver_links.token(self.charger, self.connector, renew=self.renew)


@dataclass(frozen=True)
class GetLinks(Change[list[Link]]):
    """Of every connector, or of one charger's."""

    charger: str | None

    async def run_at(self, place: Place) -> list[Link]:
        return [
            Link(
                charger=charger.id,
                connector=connector.number,
                alone=len(charger.connectors) == 1,
                token=place.site.driver_links.token(charger.id, connector.number),
            )
            for charger in place.site.status().chargers
            if self.charger in (None, charger.id)
            for connector in charger.connectors
        ]


@dataclass(frozen=True)
class CheckLink(Read[bool]):
    """Whether that token is some connector's."""

    needs: ClassVar[Right] = Right.PUBLIC
    token: str = field(repr=False)

    async def run_at(self, place: Place) -> bool:
        return place.site.driver_links.find(self.token) is not None


@dataclass(frozen=True)
class ReadOwnSession(Read[View]):
    """No more of it than its driver needs."""

    needs: ClassVar[Right] = Right.PUBLIC
    token: str = field(repr=False)

    async def run_at(self, place: Place) -> View:
        site = place.site
        charger, connector = _linked(place, self.token)
        last = None if connector.present_car else connector.latest_session
        is_fresh = last and site.clock.now() < (last.stopped or 0.0) + SUMMARY_SECONDS
        return page_view(site, connector.present_car) | {
            "charger": charger.id,
            "connector": connector.number if len(charger.connectors) > 1 else None,
            "last": summary_view(site, last) if last and is_fresh else None,
        }


@dataclass(frozen=True)
class ChangeOwnSession(Change[None]):
    """With `session`, a page that was left open cannot change the next car's."""

    needs: ClassVar[Right] = Right.PUBLIC
    token: str = field(repr=False)
    session: int | None
    wish: inputs.DriverWish

    async def run_at(self, place: Place) -> None:
        _, connector = _linked(place, self.token)
        take_wish(place, connector.present_car, self.session, self.wish)


def take_wish(
    place: Place, car: SessionStatus | None, session: int | None, wish: inputs.DriverWish
) -> None:
    if car is None or session not in (None, car.record.id):
        raise ConflictError("That session has ended.")
    place.site.tell(wish.event(car.record.id, place.site.clock.now(), replacing=True))
    place.record(wish.in_words(car.record.id))


def _linked(place: Place, token: str) -> tuple[ChargerStatus, ConnectorStatus]:
    name, number = place.site.driver_links.find(token) or ("", 0)
    if name in place.site.chargers:
        charger = place.charger(name)
        if connector := charger.connector(number):
            return charger, connector
    raise NotFoundError("This link is no longer valid. Scan the code on the charger again.")
