"""What one step in a car's current says of a meter, and which keys would set it right."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from csms.config.meter import MeterTable
from csms.operations.commissioning.procedure import Result, line_names

RIGHT_SCALE = 0.88, 1.15
FLATTEST_SCALE = 0.75  # of a step in amps, beside a building at a power factor of 0.75
MAY_BE_REACTIVE = (
    "Either the building's current is reactive, or the scale is too low, which would overload the "
    "line. Compare the reading with a clamp meter's, or test again with less other load."
)
FAINTEST_SCALE = 0.1
VOLTS = 95, 290  # a scale that is as far off as that has amps for watts, or watts for amps
DELAY_MARGIN = 1.25
WORTH_DECLARING_SECONDS = 10
STILL = (
    "The reading did not move within {seconds:.0f} s of a step of {amps:.1f} A. It has frozen, or "
    "this charger is not behind it."
)


class Observed(NamedTuple):
    """A step, as a rise. The lines are the site's, as the site file now maps the meter's."""

    due_a: list[float]  # what a true meter would have shown on each line
    shown_a: list[float]
    seconds: float  # after the step, of the last reading that did not show nearly all of it
    never_negative: bool
    in_watts: bool
    one_value: bool
    between_lines: bool  # the car's current may be at 30° to the lines' voltages

    @property
    def due_lines(self) -> set[int]:
        return _largest(self.due_a)

    @property
    def shown_lines(self) -> set[int]:
        """With a line that is due and shows little, unless another shows the car in its place."""
        if not any(self.shown_a):
            return set()
        plain = _largest(self.shown_a)
        faint = {line for line in self.due_lines if abs(self.scale(line)) >= FAINTEST_SCALE}
        return plain | faint if plain <= self.due_lines else plain

    def scale(self, line: int) -> float:
        return self.shown_a[line] / max(self.due_a)


class Findings(NamedTuple):
    """By step, and the lines to write into the meter's table."""

    steps: dict[str, tuple[Result, str]]
    keys: list[str]


def judge(seen: Observed, table: MeterTable) -> Findings:
    if not seen.shown_lines:
        still = STILL.format(seconds=seen.seconds, amps=max(seen.due_a))
        untested: tuple[Result, str] = "not tested", "The reading did not move."
        steps = {"sign": untested, "lines": untested, "scale": untested}
        return Findings(steps | {"delay": ("failed", still)}, [])
    steps = {
        "sign": _sign(seen, table),
        "lines": _lines(seen),
        "scale": _scale(seen),
        "delay": _delay(seen, table),
    }
    others = set(range(len(seen.due_a))) - seen.due_lines - seen.shown_lines
    for name in ("sign", "lines", "scale") if others else ():
        result, text = steps[name]
        steps[name] = result, f"{text} This car does not test {line_names(others)}."
    return Findings(steps, list(_keys(seen, table, steps)))


def _sign(seen: Observed, table: MeterTable) -> tuple[Result, str]:
    if not (backwards := {line for line in seen.shown_lines if seen.shown_a[line] < 0}):
        return "passed", "The reading rose with the car's current. This does not test export."
    text = f"On {line_names(backwards)} the reading fell as the car's current rose."
    if not _may_be_unsigned(seen, table):
        return "failed", f"{text} Turn the clamp round, or set scale."
    key = "sign_registers" if table.modbus else "sign_paths"
    return "failed", (
        f"{text} If the site is exporting, its currents have no sign: set {key} to each line's "
        "power. Otherwise turn the clamp round."
    )


def _lines(seen: Observed) -> tuple[Result, str]:
    if seen.one_value:
        return "not tested", "The meter gives one value for all lines."
    text = f"The meter saw the car on {line_names(seen.shown_lines)}"
    if seen.shown_lines != seen.due_lines:
        return "failed", (
            f"{text}, but the site file puts it on {line_names(seen.due_lines)}. Either the "
            "meter's lines or the charger's wiring are wrong; see which on the installation."
        )
    if len(seen.due_lines) == len(seen.due_a) > 1:
        return "not tested", f"{text}. Only a car on fewer lines can show their order."
    return "passed", f"{text}."


def _scale(seen: Observed) -> tuple[Result, str]:
    digits = 0 if max(abs(seen.scale(line)) for line in seen.shown_lines) >= 0.05 else 2
    shown = " and ".join(
        dict.fromkeys(
            f"{100 * abs(seen.scale(line)):.{digits}f}%" for line in sorted(seen.shown_lines)
        )
    )
    text = f"It showed {shown} of a step of {max(seen.due_a):.1f} A."
    if any(_is_wrong(seen, line) for line in seen.shown_lines):
        return "failed", f"{text} Check its unit and its transformers' ratio, or set scale."
    if any(abs(seen.scale(line)) < RIGHT_SCALE[0] for line in seen.shown_lines):
        return "not tested", f"{text} {MAY_BE_REACTIVE}"
    return "passed", text


def _delay(seen: Observed, table: MeterTable) -> tuple[Result, str]:
    text = f"Its readings were up to {math.ceil(seen.seconds)} s behind."
    if not seen.seconds:
        return "passed", "It showed each step as soon as the charger did."
    if seen.seconds <= table.oldest_seconds:
        return "passed", text
    return "failed", f"{text} Taper allows {table.oldest_seconds:g} s; set delay_seconds."


def _keys(seen: Observed, table: MeterTable, steps: dict[str, tuple[Result, str]]) -> Iterator[str]:
    lines = len(seen.due_a)
    unsigned = steps["sign"][0] == "failed" and _may_be_unsigned(seen, table)
    if unit := _true_unit(seen, table):
        yield f'unit = "{unit}"'
    elif "failed" in (steps["scale"][0], steps["sign"][0]) and not unsigned:
        scales = _scales(seen, table)
        yield f"scale = {scales[0]:g}" if len(set(scales)) == 1 else f"scale = {_listed(scales)}"
    misplaced = seen.shown_lines ^ seen.due_lines
    if steps["lines"][0] == "failed" and len(misplaced) == 2 and not misplaced <= seen.due_lines:
        swapped = dict(zip(sorted(misplaced), sorted(misplaced, reverse=True), strict=True))
        names = (f"L{swapped.get(line, line) + 1}" for line in table.wired_lines[:lines])
        yield f'wiring = "{"".join(names)}"'
    seconds = math.ceil(DELAY_MARGIN * seen.seconds) + 1
    # A slow meter that is not declared makes Taper cut more than it need when the building rises.
    if steps["delay"][0] == "failed" or (
        table.delay_seconds is None and seconds > WORTH_DECLARING_SECONDS
    ):
        yield f"delay_seconds = {seconds}"


def _true_unit(seen: Observed, table: MeterTable) -> str | None:
    size = fmean(abs(seen.scale(line)) for line in seen.shown_lines)
    if table.unit == "W" and VOLTS[0] <= 1 / size <= VOLTS[1]:
        return "A"
    return "W" if table.unit == "A" and VOLTS[0] <= size <= VOLTS[1] else None


def _scales(seen: Observed, table: MeterTable) -> list[float]:
    """For each of the meter's own values. A line that the car did not load stays as it is."""
    sizes = [abs(seen.scale(line)) for line in seen.shown_lines if _is_wrong(seen, line)]
    alike = bool(sizes) and max(sizes) < 1.15 * min(sizes)
    scales = []
    for line, scale in zip(table.wired_lines[: len(seen.due_a)], table.scales, strict=False):
        if line in seen.shown_lines:
            size = fmean(sizes) if alike else abs(seen.scale(line))
            scale *= math.copysign(1 / size if _is_wrong(seen, line) else 1, seen.scale(line))
        scales.append(float(f"{scale:.2g}"))
    return scales


def _is_wrong(seen: Observed, line: int) -> bool:
    lowest, highest = RIGHT_SCALE
    if seen.between_lines or not seen.in_watts:
        lowest = FLATTEST_SCALE
    return not lowest <= abs(seen.scale(line)) <= highest


def _may_be_unsigned(seen: Observed, table: MeterTable) -> bool:
    signed = table.sign_paths or (table.modbus and table.modbus.sign_registers)
    return seen.never_negative and not (seen.in_watts or signed)


def _largest(amps: list[float]) -> set[int]:
    peak_a = max(map(abs, amps))
    return {line for line, each in enumerate(amps) if abs(each) >= peak_a / 3}


def _listed(numbers: list[float]) -> str:
    return f"[{', '.join(f'{each:g}' for each in numbers)}]"
