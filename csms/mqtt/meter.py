"""A meter's messages, in whatever shape the site file describes."""

from collections.abc import Sequence
from typing import Any

import orjson

from csms.config.errors import InputError
from csms.config.meter import MeterTable
from csms.config.site import SiteTable
from csms.files.paths import Path, follow
from csms.gateway import fields
from csms.operations.meter_units import signed_a

DEFAULT_PATHS = ("l1_a", "l2_a", "l3_a")


class MeterParser:
    """Finds one meter's numbers in the messages on its topics."""

    def __init__(self, site: SiteTable, circuit: str | None, meter: MeterTable) -> None:
        self.circuit = circuit
        self._lines = site.lines
        self._paths = meter.paths
        self._sign_paths = meter.sign_paths
        self.topics = [meter.topic] if isinstance(meter.topic, str) else meter.topic or []

    def read(self, topic: str, payload: bytes) -> list[float | None]:
        try:
            data = orjson.loads(payload)
        except orjson.JSONDecodeError:
            data = payload[:50].decode(errors="replace")
        paths: Sequence[Path] = self._paths or DEFAULT_PATHS[: self._lines]
        sign_paths = self._sign_paths or []
        if not isinstance(data, dict | list):
            paths = [""]
        elif len(self.topics) > 1:
            paths = [paths[self.topics.index(topic) % len(paths)]]
            sign_paths = sign_paths and [sign_paths[self.topics.index(topic) % len(sign_paths)]]
        numbers = [_number(data, path) for path in paths]
        for place, path in enumerate(sign_paths[: len(numbers)]):
            numbers[place] = signed_a(numbers[place], _number(data, path))
        values: list[float | None] = list(numbers)
        if len(self.topics) > 1:  # a rise on one phase must not wait for the others
            values = [values[0] if each == topic else None for each in self.topics]
        return values


def _number(data: Any, path: Path) -> float:
    if (value := fields.number(follow(data, path))) is None:
        raise InputError(f"there is no usable number at {path!r}" if path else "it is not a number")
    return value
