"""Poll a site's meters and its dimming contact."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from csms.config.dimming import ContactTable
from csms.config.errors import InputError
from csms.config.meter import ModbusDevice, ModbusTable
from csms.control.timekeeping import LONG_AGO, Elapsed
from csms.modbus import meter
from csms.modbus.link import Link
from csms.operations.actors import CONTACT, METER
from csms.operations.catalogue.dimming import PassOnContact, SeeContactLink
from csms.operations.catalogue.signals import GiveMeterValues
from csms.operations.door import SiteDoor

COMPLAIN_SECONDS = 300  # between two warnings of the same cause
Poll = Callable[[Link], Awaitable[None]]


async def run_polls(site: SiteDoor) -> None:
    polls: list[tuple[str, ModbusDevice, Poll]] = [
        ("meter", table.modbus, partial(_read_meter, site, circuit, table.modbus))
        for circuit, table in site.config.meters.items()
        if table.modbus
    ]
    if (dimming := site.config.dimming) and dimming.modbus:
        read = partial(_read_contact, site, dimming.modbus, dimming.invert)
        polls.append(("contact", dimming.modbus, read))
    async with asyncio.TaskGroup() as tasks:
        links: dict[tuple[str, int], Link] = {}
        for kind, device, poll in polls:
            link = links.setdefault((device.host, device.port), Link(device))
            tasks.create_task(_repeat(site, kind, device, poll, link))


async def _read_meter(site: SiteDoor, circuit: str | None, table: ModbusTable, link: Link) -> None:
    """A poll that fails is no reading, so the meter soon counts as silent."""
    values = await meter.read(link, table, site.config.site)
    await site.perform(GiveMeterValues(METER, site.name, circuit, values))


async def _read_contact(site: SiteDoor, table: ContactTable, invert: bool, link: Link) -> None:
    try:
        async with link.turn():
            (value,) = await link.read(table.unit, table.function, table.address, count=1)
    except InputError:
        await site.perform(SeeContactLink(CONTACT, site.name, up=False))
        raise
    await site.perform(PassOnContact(CONTACT, site.name, bool(value) != invert))


async def _repeat(site: SiteDoor, kind: str, device: ModbusDevice, poll: Poll, link: Link) -> None:
    complained: dict[str, Elapsed] = {}
    try:
        while True:
            try:
                await poll(link)
            except InputError as error:
                now = site.now().elapsed
                if now >= complained.get(str(error), LONG_AGO) + COMPLAIN_SECONDS:
                    complained[str(error)] = now
                    place = f"{device.host}:{device.port}, unit {device.unit},"
                    site.log("warning", f"The Modbus {kind} at {place} gives no reading: {error}.")
            await asyncio.sleep(device.poll_seconds)
    finally:
        link.close()
