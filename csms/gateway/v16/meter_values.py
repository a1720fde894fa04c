"""One MeterValue (section 7.33) as a reading."""

import itertools
from typing import Any

import orjson

from csms.control.driver.reports import MeterValue, SignedValue
from csms.control.driver.wire import Payload
from csms.control.events import Reading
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
MOST_SAMPLES = 500  # in one reading; every measurand on every phase makes about 150
PHASES = ("l1", "l2", "l3")
HIGHEST = {ENERGY: 1e12, POWER: 1e8, CURRENT: 1e5, SOC: 1.0}


def parse(charger: str, connector: int, session: int | None, entry: Payload) -> MeterValue:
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
            value = sample.get("value")
            text = value if isinstance(value, str) else orjson.dumps(value).decode()
            signed.append(SignedValue(fields.text(sample.get("context")), text))
            continue
        words = sample.get("measurand"), sample.get("unit"), sample.get("phase")
        try:
            measurand, scale, phase = _KINDS[words]
        except (KeyError, TypeError):  # the second for a list in a word's place
            measurand, scale, phase = _kind(*words)
        if measurand not in SCALES:
            continue
        value = fields.number(sample.get("value"))
        scaled = None if scale is None or value is None else value * scale
        if measurand == VOLTAGE:  # nothing is lost if it cannot be read
            if scaled and _of_the_mains(sample, phase):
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


def _kind(measurand: object, unit: object, phase: object) -> tuple[str, float | None, str]:
    """The measurand, the unit's scale if it is one of that measurand's, and the phase."""
    name = _word(measurand) or ENERGY
    return name, SCALES.get(name, {}).get(_word(unit)), _word(phase)[:2]


def _of_the_mains(sample: Payload, phase: str) -> bool:
    """With no phase, a voltage at the outlet may be a battery's."""
    return phase in PHASES or (not phase and _word(sample.get("location")) == "inlet")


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
