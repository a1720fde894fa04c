"""What a charger reports, and how its quirks bend that."""

from collections.abc import Set
from datetime import UTC, datetime

from simulators.charger import Payload
from simulators.charger.outlet import Outlet, Transaction
from simulators.charger.quirks import Quirk
from simulators.mains import BATTERY_V

ENERGY, POWER, CURRENT = "Energy.Active.Import.Register", "Power.Active.Import", "Current.Import"
VOLTAGE = "Voltage"


def timestamp(time: float, quirks: Set[Quirk]) -> str:
    text = datetime.fromtimestamp(time + 7200 if Quirk.CLOCK_LOCAL in quirks else time, UTC)
    zone = "" if Quirk.CLOCK_NO_ZONE in quirks else "Z"
    return text.replace(tzinfo=None).isoformat(timespec="milliseconds") + zone


def register_wh(outlet: Outlet, quirks: Set[Quirk]) -> int:
    return round(outlet.register_wh / (1000 if Quirk.REGISTER_IN_KWH in quirks else 1))


def signed_values(transaction: Transaction, time: str) -> list[Payload]:
    """In the shape of OCMF, but with no real signature."""
    ends = ("Begin", transaction.start_wh), ("End", transaction.stop_wh or 0.0)
    samples = [
        {
            "value": f'OCMF|{{"RD":[{{"TX":"{end[0]}","RV":{wh / 1000:.3f}}}]}}|{{"SD":""}}',
            "context": f"Transaction.{end}",
            "format": "SignedData",
        }
        for end, wh in ends
    ]
    return [{"timestamp": time, "sampledValue": samples}]


def meter_values(
    outlet: Outlet,
    transaction: Transaction | None,
    wanted: str,
    time: str,
    quirks: Set[Quirk],
) -> Payload:
    count = transaction.readings if transaction else 0
    energy_wh: float = register_wh(outlet, quirks)
    if transaction and Quirk.REGISTER_PER_SESSION in quirks:
        energy_wh -= round(transaction.start_wh)
    if Quirk.REGISTER_DROPS in quirks and count % 5 == 3:
        energy_wh = 0
    used, feed, phases = outlet.phases, outlet.feed, outlet.feed.phases
    shares = {f"L{n + 1}": 1 / used if n < used else 0.0 for n in range(phases)}
    kilo = Quirk.KILO_UNITS in quirks
    samples: list[Payload] = []

    def add(measurand: str, value: float, unit: str, phase: str | None = None, **more: str) -> None:
        if measurand in wanted:
            sample = {"value": f"{value:.3f}", "measurand": measurand, "unit": unit, **more}
            samples.append(sample | ({"phase": phase} if phase else {}))

    by_phase = Quirk.PER_PHASE_ONLY in quirks
    for phase in shares if by_phase else [None]:
        add(
            ENERGY,
            energy_wh / (phases if phase else 1) / (1000 if kilo else 1),
            "kWh" if kilo else "Wh",
            phase,
        )
        kw = outlet.kw * (shares[phase] if phase else 1)
        add(
            POWER,
            kw if kilo else kw * 1000,
            "kW" if kilo or Quirk.WATTS_CALLED_KW in quirks else "W",
            phase,
        )
    amps = outlet.amps * (10 if Quirk.CURRENT_IN_TENTHS in quirks else 1)
    currents: dict[str | None, float] = {
        name: amps if share else 0.0 for name, share in shares.items()
    }
    if feed.dc:
        currents = {None: outlet.kw * 1000 / BATTERY_V}
    elif Quirk.CURRENT_ON_NEUTRAL in quirks:
        currents = {"N": amps}
    elif Quirk.REPORTS_BOTH_LINES in quirks and len(feed.currents(used or 1)) == 2:
        currents |= {"L1": amps, "L2": amps}
    for name, value in {} if Quirk.POWER_ONLY in quirks else currents.items():
        add(CURRENT, value, "A", name)
    if Quirk.NO_VOLTAGE not in quirks:
        for phase in shares:
            add(VOLTAGE, feed.volts, "V", phase, location="Inlet")
    if feed.dc:
        add(VOLTAGE, BATTERY_V, "V", location="Outlet")
    if outlet.car and outlet.car.soc is not None:
        add("SoC", 100 * outlet.car.soc, "Percent")

    if Quirk.UNREADABLE_VALUES in quirks and count % 3 == 1:
        samples = [sample | {"value": "NaN"} for sample in samples]
    if Quirk.WRONG_TYPES in quirks:
        odd = {"context": "Periodic", "location": None, "extra": "x" * 600}
        samples = [
            s | odd | {"value": float(s["value"]), "unit": s["unit"].upper()} for s in samples
        ]
        return {
            "connectorId": str(outlet.number),
            "meterValue": {"timestamp": time, "sampledValue": samples},
        }
    return {
        "connectorId": outlet.number,
        "meterValue": [{"timestamp": time, "sampledValue": samples}],
    }
