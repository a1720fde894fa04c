"""A meter's table in the site file, and the register maps of some common Modbus meters."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from csms.config.errors import suggest
from csms.config.values import Amount, KeyPath, Table, Topic

Registers = Annotated[
    list[Annotated[int, Field(ge=0, le=65535)]], Field(min_length=1, max_length=3)
]
RegisterType = Literal["int16", "uint16", "int32", "uint32", "float32"]

# Each line's current, and its active power for the sign. Addresses are as on the wire, from 0.
PRESETS: dict[str, dict[str, Any]] = {
    "abb-b23": {
        "registers": [0x5B0C, 0x5B0E, 0x5B10], "type": "uint32", "scale": 0.01,
        "sign_registers": [0x5B16, 0x5B18, 0x5B1A], "sign_type": "int32",
    },
    "carlo-gavazzi-em24": {
        "function": "input", "registers": [0x0C, 0x0E, 0x10], "type": "int32", "scale": 0.001,
        "word_order": "little", "sign_registers": [0x12, 0x14, 0x16],
    },
    "eastron-sdm630": {
        "function": "input", "registers": [6, 8, 10], "type": "float32",
        "sign_registers": [12, 14, 16],
    },
    "schneider-iem3000": {
        "registers": [2999, 3001, 3003], "type": "float32", "sign_registers": [3053, 3055, 3057],
    },
}  # fmt: skip


class ModbusTable(Table):
    """Where a meter's registers are, and how to read them."""

    host: str = Field(max_length=253, pattern=r"^[\w.:-]+$")
    port: int = Field(default=502, ge=1, le=65535)
    unit: int = Field(default=1, ge=0, le=255)
    preset: str | None = None
    function: Literal["holding", "input"] = "holding"
    registers: Registers
    type: RegisterType
    scale: float = Field(default=1, ge=-1e6, le=1e6)
    word_order: Literal["big", "little"] = "big"
    sign_registers: Registers | None = None
    sign_type: RegisterType | None = None
    poll_seconds: float = Field(default=1, ge=0.05, le=3600)
    timeout_seconds: float = Field(default=3, ge=0.05, le=60)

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
        if self.host.count(":") == 1:
            raise ValueError("host must not have a port in it; give port apart")
        if self.sign_registers and len(self.sign_registers) < len(self.registers):
            raise ValueError("give one of sign_registers for each of registers")
        if self.sign_registers and (self.sign_type or self.type).startswith("u"):
            raise ValueError("sign_registers need a sign_type that can be negative")
        return self


class MeterTable(Table):
    """`[meter]`, or a circuit's."""

    topic: Topic | Annotated[list[Topic], Field(min_length=2, max_length=3)] | None = None
    paths: Annotated[list[str | KeyPath], Field(min_length=1, max_length=3)] | None = None
    modbus: ModbusTable | None = None
    unit: Literal["A", "W", "kW"] = "A"
    stale_seconds: float = Field(default=30, gt=0)
    blind_limit_a: Amount = 0
    margin_a: Amount = 1
    profile_seconds: float = Field(default=120, ge=2)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.modbus and (self.topic or self.paths):
            raise ValueError("give modbus, or topic and paths, not both")
        if self.modbus and self.modbus.preset and self.unit != "A":
            raise ValueError("a Modbus preset reads amps, so leave unit out")
        if self.modbus and self.modbus.poll_seconds >= self.stale_seconds:
            raise ValueError("modbus.poll_seconds must be shorter than stale_seconds")
        return self
