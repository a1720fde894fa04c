"""One MeterValue (section 7.33) as a reading."""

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
SCALES: dict[str, dict[str, float]] = {
    ENERGY: {"": 1, "wh": 1, "kwh": 1000},
    POWER: {"": 1, "w": 1, "kw": 1000},
    CURRENT: {"": 1, "a": 1, "amp": 1, "amps": 1, "ma": 0.001},
    SOC: {"": 0.01, "percent": 0.01, "%": 0.01},
}
PHASES = ("l1", "l2", "l3")
HIGHEST = {ENERGY: 1e12, POWER: 1e8, CURRENT: 1e5, SOC: 1.0}


def parse(charger: str, connector: int, session: int | None, entry: Payload) -> MeterValue:
    found: dict[str, dict[str, float]] = {}
    readable = True
    signed = []
    for sample in fields.objects(fields.get(entry, "sampledValue")):
        if "measurand" not in sample or "value" not in sample:
            sample = {key.lower(): value for key, value in sample.items()}
        if _word(sample.get("format")) == "signeddata":
            value = sample.get("value")
            text = value if isinstance(value, str) else orjson.dumps(value).decode()
            signed.append(SignedValue(fields.text(sample.get("context")), text))
            continue
        measurand = _word(sample.get("measurand")) or ENERGY
        if (scales := SCALES.get(measurand)) is None:
            continue
        scale = scales.get(_word(sample.get("unit")))
        value = fields.number(sample.get("value"))
        if scale is None or value is None:
            readable = False
        elif -1 <= value * scale <= HIGHEST[measurand]:
            values = found.setdefault(measurand, {})
            phase = _word(sample.get("phase"))[:2]
            # The outlet is the meter that counts; the opening value of a pair is the older.
            second_best = _word(sample.get("location")) in ("inlet", "body", "cable")
            if phase not in values or not (second_best or _begins(sample)):
                values[phase] = max(value * scale, 0.0)
        else:
            readable = False

    currents = found.get(CURRENT, {})
    phase_a = tuple(map(currents.get, PHASES))
    by_phase = any(a is not None for a in phase_a)
    reading = Reading(
        charger,
        connector,
        session,
        charger_time=fields.time(fields.get(entry, "timestamp")),
        energy_wh=_total(found.get(ENERGY)),
        power_w=_total(found.get(POWER)),
        phase_a=phase_a if by_phase else (),
        current_a=None if by_phase else currents.get("", currents.get("n")),
        soc=found.get(SOC, {}).get(""),
    )
    return MeterValue(reading, entry, readable, signed)


def _begins(sample: Payload) -> bool:
    return _word(sample.get("context")) == "transaction.begin"


def _word(value: Any) -> str:
    return value.strip().lower() if isinstance(value, str) else ""


def _total(values: dict[str, float] | None) -> float | None:
    if not values:
        return None
    if "" in values:
        return values[""]
    phases = [values[phase] for phase in PHASES if phase in values]
    return sum(phases) if phases else values.get("n")
