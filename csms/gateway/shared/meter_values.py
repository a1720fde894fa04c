"""One MeterValue (section 7.33) as a reading."""

import itertools
from collections.abc import Sized
from typing import Any

import orjson

from csms.control.driver.reports import MeterValue, SignedValue
from csms.control.driver.wire import Payload, RefusedError
from csms.control.events import Noticed, Reading
from csms.gateway import fields

ENERGY = "energy.active.import.register"
POWER = "power.active.import"
CURRENT = "current.import"
SOC = "soc"
VOLTAGE = "voltage"
SCALES: dict[str, dict[str, float]] = {
    ENERGY: {"": 1, "wh": 1, "kwh": 1000},
    POWER: {"": 1, "w": 1, "kw": 1000},
    CURRENT: {"": 1, "a": 1, "amp": 1, "amps": 1, "ma": 0.001},
    SOC: {"": 0.01, "percent": 0.01, "%": 0.01},
    VOLTAGE: {"": 1, "v": 1, "volt": 1},
}
MOST_READINGS = 20_000  # in a message: a fortnight's, one each minute
LARGEST_MULTIPLIER = 12  # a power of ten, either way
MOST_SAMPLES = 500  # in one reading; every measurand on every phase makes about 150
PHASES = ("l1", "l2", "l3")
HIGHEST = {ENERGY: 1e12, POWER: 1e8, CURRENT: 1e5, SOC: 1.0}


def refuse_too_many(entries: Sized, code: str) -> None:
    if len(entries) > MOST_READINGS:
        raise RefusedError(code, f"it has more than the limit of {MOST_READINGS:,} readings")


def first_and_last(entries: list[object]) -> tuple[list[object], int]:
    """Of a stop, which is never refused for having too many. With how many are left out."""
    if surplus := max(len(entries) - MOST_READINGS, 0):
        entries = entries[: MOST_READINGS // 2] + entries[-MOST_READINGS // 2 :]
    return entries, surplus


def long_stop(charger: str, left_out: int) -> Noticed:
    text = (
        f"A stop had {left_out:,} readings above the limit of {MOST_READINGS:,}. Its "
        "first and last are kept. Lengthen the charger's sampling intervals."
    )
    return Noticed(charger, "long-stop", text)


def parse(
    charger: str, connector: int, session: int | None, entry: Payload, *, nested: bool = False
) -> MeterValue:
    """In 2.0.1, a sample's unit and its signed record are `nested` in objects of their own."""
    found: dict[str, dict[str, float]] = {ENERGY: {}, POWER: {}, CURRENT: {}, SOC: {}}  # by phase
    readable = True
    signed = []
    volts = []
    samples = fields.get(entry, "sampledValue")
    if isinstance(samples, list) and len(samples) > MOST_SAMPLES:
        samples = samples[:MOST_SAMPLES]
        entry = {"timestamp": fields.get(entry, "timestamp"), "sampledValue": samples}
        readable = False
    for sample in (samples := fields.objects(samples)):
        if "measurand" not in sample or "value" not in sample:
            sample = {key.lower(): value for key, value in sample.items()}
        if "format" in sample and _word(sample["format"]) == "signeddata":
            signed.append(_signed(sample, sample.get("value")))
            continue
        unit = sample.get("unit")
        multiplier = None
        if nested:
            if record := sample.get("signedMeterValue") or sample.get("signedmetervalue"):
                signed.append(_signed(sample, record))
                if not sample.get("value"):  # the schema asks for one, so 0 may only fill its place
                    continue
            if (
                type(of_measure := sample.get("unitOfMeasure") or sample.get("unitofmeasure"))
                is dict
            ):
                unit = of_measure.get("unit")
                multiplier = of_measure.get("multiplier")
        words = sample.get("measurand"), unit, sample.get("phase")
        try:
            measurand, scale, phase = _KINDS[words]
        except (KeyError, TypeError):  # the second for a list in a word's place
            measurand, scale, phase = _kind(*words)
        if measurand not in SCALES:
            continue
        value = fields.number(sample.get("value"))
        if multiplier and value:
            value = _multiplied(value, multiplier)
        scaled = None if scale is None or value is None else value * scale
        if measurand == VOLTAGE:  # nothing is lost if it cannot be read
            if scaled and (phase in PHASES or _at_the_inlet(sample, phase)):
                volts.append(scaled)
        elif scaled is None or not -1 <= scaled <= HIGHEST[measurand]:
            readable = False
        elif phase not in found[measurand] or not _second_best(sample):
            found[measurand][phase] = scaled if scaled > 0 else 0.0

    currents = found[CURRENT]
    phase_a = tuple(map(currents.get, PHASES))
    by_phase = phase_a != (None, None, None)
    reading = Reading(
        charger,
        connector,
        session,
        charger_time=fields.time(fields.get(entry, "timestamp")),
        energy_wh=_total(found[ENERGY]),
        power_w=_total(found[POWER]),
        phase_a=phase_a if by_phase else (),
        current_a=None if by_phase else currents.get("", currents.get("n")),
        soc=found[SOC].get(""),
        volts=tuple(volts),
    )
    return MeterValue(reading, entry, readable, signed, len(samples))


def _signed(sample: Payload, record: object) -> SignedValue:
    text = record if isinstance(record, str) else orjson.dumps(record).decode()
    return SignedValue(fields.text(sample.get("context")), text)


def _multiplied(value: float, multiplier: object) -> float | None:
    if (power := fields.integer(multiplier)) is None or abs(power) > LARGEST_MULTIPLIER:
        return None
    return value * 10.0**power if power > 0 else value / 10.0**-power


def _kind(measurand: object, unit: object, phase: object) -> tuple[str, float | None, str]:
    """The measurand, the unit's scale if it is one of that measurand's, and the phase."""
    name = _word(measurand) or ENERGY
    return name, SCALES.get(name, {}).get(_word(unit)), _word(phase)[:2]


def _at_the_inlet(sample: Payload, phase: str) -> bool:
    """With no phase, a voltage at the outlet may be a battery's."""
    return not phase and _word(sample.get("location")) == "inlet"


def _second_best(sample: Payload) -> bool:
    """The outlet is the meter that counts, and the opening value of a pair is the older."""
    elsewhere = _word(sample.get("location")) in ("inlet", "body", "cable")
    return elsewhere or _word(sample.get("context")) == "transaction.begin"


def _word(value: Any) -> str:
    return value.strip().lower() if isinstance(value, str) else ""


def _total(values: dict[str, float]) -> float | None:
    if "" in values:
        return values[""]
    phases = [values[phase] for phase in PHASES if phase in values]
    return sum(phases) if phases else values.get("n")


# Nearly every sample is written in one of these ways, so they are worked out only once.
_KINDS: dict[tuple[Any, Any, Any], tuple[str, float | None, str]] = {
    words: _kind(*words)
    for words in itertools.product(
        (None, "Energy.Active.Import.Register", "Power.Active.Import", "Current.Import", "Voltage"),
        (None, "Wh", "kWh", "W", "kW", "A", "V"),
        (None, "L1", "L2", "L3", "L1-N", "L2-N", "L3-N"),
    )
}
