"""Meters over Modbus TCP, against a real pymodbus server."""

import asyncio
import struct

import pytest
from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from csms.config.errors import InputError
from testbed.sites import make_site
from testbed.waiting import free_port, until


class Switchboard:
    """Its registers are given as bytes, from the first address on."""

    def __init__(self, blocks):
        self.port, self.blocks, self.fault, self.functions = free_port(), blocks, None, set()

    async def __aenter__(self):
        blocks = [
            SimData(at, values=[0] * (len(data) // 2), datatype=DataType.REGISTERS)
            for at, data in self.blocks.items()
        ]
        device = SimDevice(1, simdata=blocks, action=self._answer)
        self._server = ModbusTcpServer(device, address=("127.0.0.1", self.port))
        await self._server.serve_forever(background=True)
        return self

    async def __aexit__(self, *_):
        await self._server.shutdown()

    async def _answer(self, function, first, address, count, registers, _):
        self.functions.add(function)
        for at, data in self.blocks.items():
            registers[at - first : at - first + len(data) // 2] = struct.unpack(
                f">{len(data) // 2}H", data
            )
        if self.fault == "slow":
            await asyncio.sleep(1)
        return ExcCodes.DEVICE_BUSY if self.fault == "busy" else None


def site_with(board, unit="A", **modbus):
    link = {"host": "127.0.0.1", "port": board.port, "poll_seconds": 0.05} | modbus
    return make_site(1, meter={"modbus": link, "unit": unit, "blind_limit_a": 6})


def building_a(world):
    meter = world.insides.installation.supply.meters[None]
    return (
        None
        if meter.blind(world.clock.elapsed())
        else [round(line.building_a, 2) for line in meter.lines]
    )


def low_word_first(*values):
    return b"".join((data := struct.pack(">i", value))[2:] + data[:2] for value in values)


AMPS, WATTS = struct.pack(">3f", 12.5, 3, 7), struct.pack(">3f", 2800, -690, 1600)
METERS = {
    "eastron-sdm630": (4, {6: AMPS + WATTS}),
    "schneider-iem3000": (3, {2999: AMPS, 3053: struct.pack(">3f", 2.8, -0.69, 1.6)}),
    "abb-b23": (
        3,
        {
            0x5B0C: struct.pack(">3I", 1250, 300, 700),
            0x5B16: struct.pack(">3i", 280000, -69000, 160000),
        },
    ),
    "carlo-gavazzi-em24": (4, {12: low_word_first(12500, 3000, 7000, 28000, -6900, 16000)}),
}


@pytest.mark.parametrize("preset", METERS)
async def test_each_preset_gives_signed_amps(start, preset):
    function, blocks = METERS[preset]
    async with Switchboard(blocks) as board:
        world = await start(site_with(board, preset=preset))
        assert await until(lambda: building_a(world)) == [12.5, -3, 7]
        assert board.functions == {function}


async def test_ones_own_registers_in_watts(start):
    async with Switchboard({40: struct.pack(">5h", 230, 0, -460, 0, 690)}) as board:
        world = await start(site_with(board, "W", registers=[40, 42, 44], type="int16", scale=10))
        assert await until(lambda: building_a(world)) == [10, -20, 30]


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("slow", "does not answer"),
        ("busy", "it is busy"),
        ("nan", "holds no value"),
        ("restart", "gives no reading"),
    ],
)
async def test_a_meter_that_fails_is_silent_until_it_is_back(start, fault, said):
    async def logged():
        await world.site.journal.committed()
        return said in await world.log()

    async with Switchboard({6: AMPS + WATTS}) as board:
        world = await start(site_with(board, preset="eastron-sdm630", timeout_seconds=0.5))
        await until(lambda: building_a(world))
        board.fault = fault
        if fault == "nan":
            board.blocks = {6: b"\xff" * 12 + WATTS}
        elif fault == "restart":
            await board.__aexit__()
        await until(logged)
        world.plug(1)
        await world.run(45)
        assert world.amps() == [6] and (await world.view())["meter"] == "silent"
        board.fault, board.blocks = None, {6: AMPS + WATTS}
        if fault == "restart":
            await board.__aenter__()
        await until(lambda: building_a(world))
        await world.run(5)
        assert world.amps() == [16]


async def test_a_wrong_register_is_named(start):
    async def logged():
        await world.site.journal.committed()
        return "at holding register 100, it has no such register" in await world.log()

    async with Switchboard({6: AMPS}) as board:
        world = await start(site_with(board, registers=[100], type="float32"))
        assert await until(logged) and building_a(world) is None


@pytest.mark.parametrize(
    ("modbus", "cause"),
    [
        ({"preset": "eastron"}, "did you mean 'eastron-sdm630'"),
        ({"registers": [1]}, "meter.modbus.type: is required"),
        ({"registers": [1, 2], "type": "int16"}, "one for each phase"),
        ({"registers": [1], "type": "int16", "scale": 0}, "scale must not be 0"),
    ],
)
def test_a_table_that_cannot_work_is_refused(modbus, cause):
    with pytest.raises(InputError, match=cause):
        make_site(1, meter={"modbus": {"host": "127.0.0.1"} | modbus})


async def test_a_current_with_next_to_no_power_is_not_exported(start):
    blocks = {6: struct.pack(">6f", 15, 15, 15, -23, -23, -3400)}
    async with Switchboard(blocks) as board:
        world = await start(site_with(board, preset="eastron-sdm630"))
        assert await until(lambda: building_a(world)) == [15, 15, -15]
