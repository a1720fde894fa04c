"""One Modbus TCP connection. Many gateways take only one, so all that is behind one shares it."""

import asyncio
import contextlib
import logging
import struct
from collections.abc import AsyncIterator

from pymodbus.client import AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException

from csms.config.errors import InputError
from csms.config.meter import ModbusDevice

EXCEPTIONS = {
    1: "it does not have that function", 2: "it has no such register", 4: "it has failed",
    6: "it is busy", 10: "the gateway has no such unit", 11: "the gateway hears no reply",
}  # fmt: skip
BITS = {"coil": "coil", "discrete": "discrete input"}

logging.getLogger("pymodbus").setLevel(logging.CRITICAL)  # failures go to the operator's log


class Link:
    """Devices take turns on it. Each failure is an `InputError`."""

    def __init__(self, device: ModbusDevice) -> None:
        self._turn = asyncio.Lock()
        self._client = AsyncModbusTcpClient(
            device.host,
            port=device.port,
            timeout=device.timeout_seconds,
            retries=0,
            reconnect_delay=0,
        )

    def close(self) -> None:
        self._client.close()

    @contextlib.asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        async with self._turn:
            try:
                if not (self._client.connected or await self._client.connect()):
                    raise InputError("it cannot be reached")
                yield
            except (ModbusException, OSError, struct.error):
                self.close()  # or a late reply could be taken for the next one
                raise InputError("it does not answer, or not in Modbus TCP") from None

    async def read(self, unit: int, function: str, address: int, count: int) -> list[int]:
        """Registers or bits, during a `turn`."""
        client = self._client
        read = {
            "holding": client.read_holding_registers,
            "input": client.read_input_registers,
            "coil": client.read_coils,
            "discrete": client.read_discrete_inputs,
        }[function]
        try:
            reply = await read(address, count=count, device_id=unit)
        except ModbusException:
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError from None  # pymodbus turns it into an error of its own
            raise
        if reply.isError():
            code = getattr(reply, "exception_code", 0)  # its class has no lasting name in pymodbus
            why = EXCEPTIONS.get(code, f"it gave error {code}")
            raise InputError(f"at {BITS.get(function, f'{function} register')} {address}, {why}")
        values = list(map(int, reply.bits[:count] if function in BITS else reply.registers))
        if len(values) != count:
            raise InputError(f"it sent {len(values)} registers where {count} were asked for")
        return values
