"""Numbers with either decimal mark, grouped digits or a unit."""

import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from csms.config.errors import InputError
from csms.files.table import Column

ENERGY = {"": 1.0, "kwh": 1.0, "wh": 0.001, "mwh": 1000.0}
POWER = {"": 1.0, "kw": 1.0, "w": 0.001}
SHARE = {"": 1.0, "percent": 0.01}
PRICE = {"": 1.0} | dict.fromkeys(("eurmwh", "permwh", "mwh"), 0.001)

NUMBER = re.compile(r"([-+]?[\d.,]+(?:e[-+]?\d+)?)([a-z]*)")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def number_reader(
    path: Path, column: Column, units: Mapping[str, float], decimal: str | None
) -> Callable[[str], float]:
    """The decimal mark is decided for the column as a whole. The reader raises ValueError."""
    scale = units.get(column.unit, 1.0)
    figures = [found[1] for cell in column.cells if (found := NUMBER.fullmatch(_bare(cell)))]
    marks = {mark for figure in figures if (mark := _certain_mark(figure))}
    if decimal is None and len(marks) == 1:
        decimal = marks.pop()
    # In kW or kWh, 1,234 cannot be a thousand of them. In W or Wh it can.
    doubtful = next(filter(GROUPED.fullmatch, figures), None)
    if decimal is None and doubtful and scale < 0.01:
        raise InputError(
            f"{path}: {doubtful!r} in {column.title!r} could have a decimal or a thousands mark. "
            "Say which is decimal with --decimal point or --decimal comma."
        )

    def read(cell: str) -> float:
        found = NUMBER.fullmatch(_bare(cell))
        if not found or found[2] not in units:
            raise ValueError("is not a number")
        figure = found[1]
        mark = _certain_mark(figure) or decimal or ("," if "," in figure else ".")
        group = "." if mark == "," else ","
        if re.search(rf"\{group}(?!\d{{3}}(\D|$))", figure):
            raise ValueError("is not a number")
        try:
            value = float(figure.replace(group, "").replace(mark, "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise ValueError("is not a number")
        return value * (units[found[2]] if found[2] else scale)

    return read


def _bare(cell: str) -> str:
    cell = cell[:60].lower().replace("−", "-").replace("%", "percent")
    return re.sub(r"[\s'’€$£]", "", cell)


def _certain_mark(figure: str) -> str | None:
    marks = re.findall(r"[.,]", figure)
    if not marks or GROUPED.fullmatch(figure):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "." if marks[0] == "," else ","
    return str(marks[-1])
