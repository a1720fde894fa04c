"""A meter's registers, as its value on each line."""

import math
import struct

from csms.config.errors import InputError
from csms.config.meter import ModbusTable, RegisterType
from csms.config.site import SiteTable
from csms.modbus.link import Link
from csms.operations.meter_units import signed_a

FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
# What meters send for a value that they do not have.
NO_VALUE = {
    "int16": (2**15 - 1, -(2**15)),
    "uint16": (2**16 - 1,),
    "int32": (2**31 - 1, -(2**31)),
    "uint32": (2**32 - 1,),
}


async def read(link: Link, table: ModbusTable, site: SiteTable) -> list[float | None]:
    async with link.turn():
        values = await _values(link, table, table.registers[: site.lines], table.type)
        signs = table.sign_registers and await _values(
            link, table, table.sign_registers[: len(values)], table.sign_type or table.type
        )
    if signs:
        # The sign registers' count for each count of a current, at a power factor of 1.
        full = abs(table.scale) * site.line_volts / table.sign_scale if table.sign_scale else 0
        pairs = zip(values, signs, strict=True)
        values = [signed_a(value, power, full * abs(value)) for value, power in pairs]
    return [value * table.scale for value in values]


async def _values(
    link: Link, table: ModbusTable, addresses: list[int], kind: RegisterType
) -> list[float]:
    width = struct.calcsize(FORMATS[kind]) // 2
    adjacent = addresses == list(range(addresses[0], addresses[-1] + 1, width))
    spans = (
        [(addresses[0], len(addresses) * width)] if adjacent else [(a, width) for a in addresses]
    )
    words = [word for span in spans for word in await link.read(table.unit, table.function, *span)]
    values = []
    for address, start in zip(addresses, range(0, len(words), width), strict=True):
        own = words[start : start + width][:: 1 if table.word_order == "big" else -1]
        (value,) = struct.unpack(FORMATS[kind], struct.pack(f">{width}H", *own))
        if not math.isfinite(value) or value in NO_VALUE.get(kind, ()):
            raise InputError(f"register {address} holds no value")
        values.append(value)
    return values
