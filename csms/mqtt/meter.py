"""A grid meter's messages, in whatever shape the site file describes."""

from collections.abc import Sequence
from typing import Any

import orjson

from csms.config.errors import InputError
from csms.config.site import MeterTable, SiteTable
from csms.control.events import MeterRead
from csms.gateway import fields

DEFAULT_PATHS = ("l1_a", "l2_a", "l3_a")
HIGHEST_A = 1e5
Path = str | list[str | int]  # dotted, or a list of keys


class MeterParser:
    def __init__(self, meter: MeterTable, site: SiteTable) -> None:
        self._meter, self._site = meter, site
        self.topics = [meter.topic] if isinstance(meter.topic, str) else meter.topic or []

    def read(self, topic: str, payload: bytes) -> MeterRead:
        site, meter = self._site, self._meter
        try:
            data = orjson.loads(payload)
        except orjson.JSONDecodeError:
            data = payload[:50].decode(errors="replace")
        paths: Sequence[Path] = meter.paths or DEFAULT_PATHS[: site.phases]
        if not isinstance(data, dict | list):
            paths = [""]
        elif len(self.topics) > 1:
            paths = [paths[self.topics.index(topic) % len(paths)]]
        amps_per_unit = {"A": 1.0, "W": 1 / site.voltage, "kW": 1000 / site.voltage}[meter.unit]
        amps = [_number(data, path, HIGHEST_A / amps_per_unit) * amps_per_unit for path in paths]

        if len(self.topics) > 1:  # a rise on one phase must not wait for the others
            own = self.topics[: site.phases]
            return MeterRead(tuple(amps[0] if each == topic else None for each in own))
        if len(amps) == 1:  # amps stand for the busiest phase, and watts for all of them together
            amps = [amps[0] / (1 if meter.unit == "A" else site.phases)] * site.phases
        return MeterRead(tuple(amps))


def _number(data: Any, path: Path, highest: float) -> float:
    steps = path.split(".") if isinstance(path, str) else list(map(str, path))
    for step in steps if path else ():
        if isinstance(data, list) and step.isdecimal() and int(step) < len(data):
            data = data[int(step)]
        else:
            data = data.get(step) if isinstance(data, dict) else None
    if (value := fields.number(data)) is None or abs(value) > highest:
        raise InputError(f"there is no usable number at {path!r}" if path else "it is not a number")
    return value
