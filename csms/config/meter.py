"""A meter's table in the site file, and the register maps of some common Modbus meters."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from csms.config.errors import suggest
from csms.config.values import Amount, KeyPath, Table, Topic

Registers = Annotated[
    list[Annotated[int, Field(ge=0, le=65535)]], Field(min_length=1, max_length=3)
]
Paths = Annotated[list[str | KeyPath], Field(min_length=1, max_length=3)]
Scale = Annotated[float, Field(ge=-1e6, le=1e6)]
RegisterType = Literal["int16", "uint16", "int32", "uint32", "float32"]
ASSUMED_DELAY_SECONDS = 10.0, 30.0  # the least and the most; in between, `stale_seconds`
# The keys that decide what a reading means. What a meter has proven holds only for these.
SOURCE_KEYS = {"topic", "paths", "sign_paths", "modbus", "unit", "scale", "wiring", "delay_seconds"}

# Each line's current, and its active power for the sign. Addresses are as on the wire, from 0.
PRESETS: dict[str, dict[str, Any]] = {
    "abb-b23": {
        "registers": [0x5B0C, 0x5B0E, 0x5B10], "type": "uint32", "scale": 0.01,
        "sign_registers": [0x5B16, 0x5B18, 0x5B1A], "sign_type": "int32", "sign_scale": 0.01,
    },
    "carlo-gavazzi-em24": {
        "function": "input", "registers": [0x0C, 0x0E, 0x10], "type": "int32", "scale": 0.001,
        "word_order": "little", "sign_registers": [0x12, 0x14, 0x16], "sign_scale": 0.1,
    },
    "eastron-sdm630": {
        "function": "input", "registers": [6, 8, 10], "type": "float32",
        "sign_registers": [12, 14, 16], "sign_scale": 1,
    },
    "schneider-iem3000": {
        "registers": [2999, 3001, 3003], "type": "float32", "sign_registers": [3053, 3055, 3057],
        "sign_scale": 1000,
    },
}  # fmt: skip


class ModbusDevice(Table):
    """Where something is that speaks Modbus TCP, and how often it is asked."""

    host: str = Field(max_length=253, pattern=r"^[\w.:-]+$")
    port: int = Field(default=502, ge=1, le=65535)
    unit: int = Field(default=1, ge=0, le=255)
    poll_seconds: float = Field(default=1, ge=0.05, le=3600)
    timeout_seconds: float = Field(default=3, ge=0.05, le=60)

    @model_validator(mode="after")
    def _host_alone(self) -> Self:
        if self.host.count(":") == 1:
            raise ValueError("host must not have a port in it; give port apart")
        return self


class ModbusTable(ModbusDevice):
    """Where a meter's registers are, and how to read them."""

    preset: str | None = None
    function: Literal["holding", "input"] = "holding"
    registers: Registers
    type: RegisterType
    scale: float = Field(default=1, ge=-1e6, le=1e6)
    word_order: Literal["big", "little"] = "big"
    sign_registers: Registers | None = None
    sign_type: RegisterType | None = None
    sign_scale: float | None = Field(default=None, gt=0, le=1e6)

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, data: Any) -> Any:
        if not isinstance(data, dict) or not isinstance(name := data.get("preset"), str):
            return data
        if name.lower() not in PRESETS:
            raise ValueError(f"there is no preset {name[:40]!r}{suggest(name, PRESETS)}")
        return PRESETS[name.lower()] | data

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not self.scale:
            raise ValueError("scale must not be 0: the meter would never show a load")
        if self.sign_registers and len(self.sign_registers) < len(self.registers):
            raise ValueError("give one of sign_registers for each of registers")
        if self.sign_registers and (self.sign_type or self.type).startswith("u"):
            raise ValueError("sign_registers need a sign_type that can be negative")
        return self


class MeterTable(Table):
    """`[meter]`, or a circuit's."""

    topic: Topic | Annotated[list[Topic], Field(min_length=2, max_length=3)] | None = None
    paths: Paths | None = None
    sign_paths: Paths | None = None
    modbus: ModbusTable | None = None
    unit: Literal["A", "W", "kW"] = "A"
    scale: Scale | Annotated[list[Scale], Field(min_length=2, max_length=3)] = 1.0
    wiring: str | None = None
    delay_seconds: float | None = Field(default=None, ge=0, le=600)
    power_factor: float = Field(default=0.8, ge=0.3, le=1)
    uneven_a: Amount = 32
    stale_seconds: float = Field(default=30, gt=0)
    blind_limit_a: Amount = 0
    margin_a: Amount = 1
    profile_seconds: float = Field(default=120, ge=2)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.modbus and (self.topic or self.paths or self.sign_paths):
            raise ValueError("give modbus, or topic and paths, not both")
        if self.modbus and self.modbus.preset and self.unit != "A":
            raise ValueError("a Modbus preset reads amps, so leave unit out")
        if self.modbus and self.modbus.poll_seconds >= self.stale_seconds:
            raise ValueError("modbus.poll_seconds must be shorter than stale_seconds")
        if 0 in self.scales:
            raise ValueError("scale must not be 0: the meter would never show a load")
        if self.sign_paths and self.unit != "A":
            raise ValueError("sign_paths are for a meter in amps; watts have a sign of their own")
        if self.sign_paths and self.sign_paths == self.paths:
            raise ValueError("sign_paths must lead to each line's power, not to its current")
        if self.unit == "A" and (given := {"power_factor", "uneven_a"} & self.model_fields_set):
            raise ValueError(f"{min(given)} is for a meter in watts, and this one's unit is A")
        if self.wiring is not None and not re.fullmatch(r"(L[123]){2,3}", self.wiring.upper()):
            raise ValueError(f'wiring {self.wiring[:40]!r} must be like "L2L1L3"')
        return self

    @property
    def scales(self) -> list[float]:
        """For each of its values, in the order in which it gives them."""
        return self.scale if isinstance(self.scale, list) else [self.scale] * 3

    @property
    def wired_lines(self) -> list[int]:
        """The site's line, from 0, that each of its values is of."""
        return [int(digit) - 1 for digit in re.findall(r"\d", self.wiring or "L1L2L3")]

    @property
    def oldest_seconds(self) -> float:
        """How old a reading may be when it comes."""
        if self.delay_seconds is not None:
            return self.delay_seconds
        least, most = ASSUMED_DELAY_SECONDS
        return min(max(self.stale_seconds, least), most)

    def counted_a(self, nominal_a: float, voltage_share: float, lines: int) -> float:
        """The most that the busiest line may carry, if a building's watts would be `nominal_a` on
        each of the lines that one value stands for."""
        amps = nominal_a / voltage_share / self.power_factor
        return amps + min(amps, self.uneven_a / lines) * (lines - 1)

    @property
    def source(self) -> dict[str, Any]:
        return self.model_dump(mode="json", include=SOURCE_KEYS)
