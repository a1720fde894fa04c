"""A sessions file, as the stays of simulated cars."""

from dataclasses import dataclass
from pathlib import Path

from csms.config.text import read_bytes
from csms.files.sessions import Dialect as Dialect
from csms.files.sessions import Row, Skipped, read_rows
from csms.files.table import MAX_MB
from simulators import habits
from simulators.stay import Stay


@dataclass(frozen=True)
class Sessions:
    stays: list[Stay]
    skipped: list[Skipped]
    repeated_hours: int
    recognised: dict[str, str]


def read_sessions(path: Path, dialect: Dialect) -> Sessions:
    found = read_rows(path, read_bytes(path, MAX_MB), dialect, habits.NAMED)
    stays = list(map(_stay, found.rows))
    return Sessions(stays, found.skipped, found.repeated_hours, found.recognised)


def _stay(row: Row) -> Stay:
    values = row._asdict()
    return Stay(habits=habits.NAMED.get(values.pop("habit"), habits.Habits()), **values)
