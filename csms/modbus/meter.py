"""Poll one meter. A poll that fails is no reading, so the meter soon counts as silent."""

import asyncio
import logging
import math
import struct

from pymodbus.client import AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException

from csms.config.errors import InputError
from csms.config.meter import ModbusTable, RegisterType
from csms.config.site import SiteTable
from csms.control.timekeeping import LONG_AGO, Elapsed
from csms.operations.actors import METER
from csms.operations.catalogue.signals import GiveMeterValues
from csms.operations.door import SiteDoor
from csms.operations.meter_units import signed_a

FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
# What meters send for a value that they do not have.
NO_VALUE = {
    "int16": (2**15 - 1, -(2**15)),
    "uint16": (2**16 - 1,),
    "int32": (2**31 - 1, -(2**31)),
    "uint32": (2**32 - 1,),
}
EXCEPTIONS = {
    1: "it does not have that function", 2: "it has no such register", 4: "it has failed",
    6: "it is busy", 10: "the gateway has no such unit", 11: "the gateway hears no reply",
}  # fmt: skip
COMPLAIN_SECONDS = 300  # between two warnings of the same cause

logging.getLogger("pymodbus").setLevel(logging.CRITICAL)  # failures go to the operator's log


async def run_meters(site: SiteDoor) -> None:
    async with asyncio.TaskGroup() as tasks:
        # Many gateways take only one connection, so the meters behind one share it.
        links: dict[tuple[str, int], Link] = {}
        for circuit, meter in site.config.meters.items():
            if table := meter.modbus:
                link = links.setdefault((table.host, table.port), Link(table))
                tasks.create_task(_poll(site, circuit, table, link))


class Link:
    """One TCP connection, on which meters take turns."""

    def __init__(self, table: ModbusTable) -> None:
        self._turn = asyncio.Lock()
        self._client = AsyncModbusTcpClient(
            table.host, port=table.port, timeout=table.timeout_seconds, retries=0, reconnect_delay=0
        )

    def close(self) -> None:
        self._client.close()

    async def read(self, table: ModbusTable, site: SiteTable) -> list[float | None]:
        async with self._turn:
            try:
                if not (self._client.connected or await self._client.connect()):
                    raise InputError("it cannot be reached")
                values = await self._values(table, table.registers[: site.lines], table.type)
                signs = table.sign_registers and await self._values(
                    table, table.sign_registers[: len(values)], table.sign_type or table.type
                )
            except (ModbusException, OSError, struct.error):
                self.close()  # or a late reply could be taken for the next one
                raise InputError("it does not answer, or not in Modbus TCP") from None
        if signs:
            # The sign registers' count for each count of a current, at a power factor of 1.
            full = abs(table.scale) * site.line_volts / table.sign_scale if table.sign_scale else 0
            pairs = zip(values, signs, strict=True)
            values = [signed_a(value, power, full * abs(value)) for value, power in pairs]
        return [value * table.scale for value in values]

    async def _values(
        self, table: ModbusTable, addresses: list[int], kind: RegisterType
    ) -> list[float]:
        width = struct.calcsize(FORMATS[kind]) // 2
        adjacent = addresses == list(range(addresses[0], addresses[-1] + 1, width))
        spans = (
            [(addresses[0], len(addresses) * width)]
            if adjacent
            else [(a, width) for a in addresses]
        )
        words = [word for span in spans for word in await self._words(table, *span)]
        values = []
        for address, start in zip(addresses, range(0, len(words), width), strict=True):
            own = words[start : start + width][:: 1 if table.word_order == "big" else -1]
            (value,) = struct.unpack(FORMATS[kind], struct.pack(f">{width}H", *own))
            if not math.isfinite(value) or value in NO_VALUE.get(kind, ()):
                raise InputError(f"register {address} holds no value")
            values.append(value)
        return values

    async def _words(self, table: ModbusTable, address: int, count: int) -> list[int]:
        client = self._client
        read = (
            client.read_input_registers
            if table.function == "input"
            else client.read_holding_registers
        )
        try:
            reply = await read(address, count=count, device_id=table.unit)
        except ModbusException:
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError from None  # pymodbus turns it into an error of its own
            raise
        if reply.isError():
            why = EXCEPTIONS.get(reply.exception_code, f"it gave error {reply.exception_code}")
            raise InputError(f"at {table.function} register {address}, {why}")
        if len(reply.registers) != count:
            raise InputError(
                f"it sent {len(reply.registers)} registers where {count} were asked for"
            )
        return list(reply.registers)


async def _poll(site: SiteDoor, circuit: str | None, table: ModbusTable, link: Link) -> None:
    complained: dict[str, Elapsed] = {}
    try:
        while True:
            try:
                values = await link.read(table, site.config.site)
                await site.perform(GiveMeterValues(METER, site.name, circuit, values))
            except InputError as error:
                now = site.now().elapsed
                if now >= complained.get(str(error), LONG_AGO) + COMPLAIN_SECONDS:
                    complained[str(error)] = now
                    place = f"{table.host}:{table.port}, unit {table.unit},"
                    site.log("warning", f"The Modbus meter at {place} gives no reading: {error}.")
            await asyncio.sleep(table.poll_seconds)
    finally:
        link.close()
