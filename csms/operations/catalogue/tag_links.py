"""A driver's own link, and what it opens. Its token is the key to one tag."""

import asyncio
from dataclasses import dataclass, field
from typing import ClassVar

from csms.control.status.session import SessionStatus
from csms.operations import inputs, wording
from csms.operations.actors import Right
from csms.operations.catalogue.drivers import take_wish
from csms.operations.errors import NotFoundError
from csms.operations.operation import Change, Place, Read
from csms.operations.views import View
from csms.operations.views.driver import own_month, page_view
from csms.runtime.site.tags import Tag

NO_LINK = "this tag has no link"


@dataclass(frozen=True)
class GetTagLink(Read[str]):
    """Its token."""

    needs: ClassVar[Right] = Right.OPERATE
    tag: str

    async def run_at(self, place: Place) -> str:
        if (token := place.site.tag_links.token(self.tag.upper())) is None:
            raise NotFoundError(NO_LINK)
        return token


@dataclass(frozen=True)
class RenewTagLink(Change[str]):
    """Any earlier one ends. The tag is kept in the database from now on, since its driver may
    change it."""

    tag: str

    async def run_at(self, place: Place) -> str:
        site = place.site
        if (tag := self.tag.upper()) not in site.tags.names():
            raise NotFoundError("this tag is not listed; add it first")
        site.tags.put(tag)
        place.record(f"Made a new driver's link for the tag {tag}")
        return site.tag_links.renew(tag)


@dataclass(frozen=True)
class RevokeTagLink(Change[None]):
    """It opens nothing from now on."""

    tag: str

    async def run_at(self, place: Place) -> None:
        if not place.site.tag_links.revoke(self.tag.upper()):
            raise NotFoundError(NO_LINK)
        place.record(f"Revoked the driver's link of the tag {self.tag.upper()}")


@dataclass(frozen=True)
class ReadOwnPage(Read[View]):
    """The session, if one runs, and the usual times. It does not name the tag, which is a key."""

    needs: ClassVar[Right] = Right.PUBLIC
    token: str = field(repr=False)

    async def run_at(self, place: Place) -> View:
        tag = _linked(place, self.token)
        car = _car_of(place, tag)
        return page_view(place.site, car) | {
            "driver": tag.driver,
            "charger": car and car.record.charger,
            "usual": tag.usual or [],
        }


@dataclass(frozen=True)
class ReadOwnMonth(Read[View]):
    """None is the present one."""

    needs: ClassVar[Right] = Right.PUBLIC
    token: str = field(repr=False)
    month: str | None

    async def run_at(self, place: Place) -> View:
        tag = _linked(place, self.token)
        if place.site.status().writable:
            await place.site.journal.stored_in_time()  # a session that has just ended
        return await asyncio.to_thread(own_month, place.site, tag, self.month)


@dataclass(frozen=True)
class ChangeOwnCar(Change[None]):
    """With `session`, a page that was left open cannot change the next visit."""

    needs: ClassVar[Right] = Right.PUBLIC
    token: str = field(repr=False)
    session: int | None
    wish: inputs.DriverWish

    async def run_at(self, place: Place) -> None:
        take_wish(place, _car_of(place, _linked(place, self.token)), self.session, self.wish)


@dataclass(frozen=True)
class SetOwnUsual(Change[None]):
    """Whether they are missed for staying away is for the operator to say."""

    needs: ClassVar[Right] = Right.PUBLIC
    token: str = field(repr=False)
    usual: list[inputs.UsualDeparture]

    async def run_at(self, place: Place) -> None:
        tag = _linked(place, self.token)
        usual = inputs.stored_usual(self.usual)
        place.site.tags.put(tag.tag, usual=usual)
        place.record(f"Changed the tag {tag.tag}: {wording.values({'usual': usual})}")


def _linked(place: Place, token: str) -> Tag:
    if (tag := place.site.tag_links.find(token)) is None:
        raise NotFoundError("This link is no longer valid. Ask the site's operator for a new one.")
    return place.site.tags.get(tag)


def _car_of(place: Place, tag: Tag) -> SessionStatus | None:
    """Not one that began under the tag's previous driver."""
    cars = (
        car
        for car in place.site.status().present_cars
        if car.record.id_tag.upper() == tag.tag and car.record.driver == (tag.driver or "")
    )
    return max(cars, key=lambda car: car.record.started, default=None)
