"""The meter's samples, as 2.0.1 writes them."""

from collections.abc import Set

from simulators.charger import Payload, metering
from simulators.charger.outlet import Outlet, Transaction
from simulators.charger.quirks import Quirk
from simulators.charger.v201.quirks import Quirk201

MULTIPLIERS = {"Wh": 3, "W": 2, "A": -1}


def periodic(
    outlet: Outlet,
    transaction: Transaction | None,
    wanted: str,
    time: str,
    quirks: Set[Quirk],
    own: Set[Quirk201],
) -> list[Payload]:
    given = metering.meter_values(outlet, transaction, wanted, time, quirks)["meterValue"]
    entry = given if isinstance(given, dict) else given[0]
    samples = [_nested(each, own) for each in entry["sampledValue"]]
    return [{"timestamp": time, "sampledValue": samples}] if samples else []


def edge(wh: float, context: str, time: str, quirks: Set[Quirk], own: Set[Quirk201]) -> Payload:
    """The register when a transaction begins or ends."""
    sample = _nested({"value": round(wh), "unit": "Wh", "context": f"Transaction.{context}"}, own)
    if Quirk.SIGNED_VALUES in quirks:  # in the shape of OCMF, but with no real signature
        sample["signedMeterValue"] = {
            "signedMeterData": f'OCMF|{{"RD":[{{"TX":"{context[0]}","RV":{wh / 1000:.3f}}}]}}|{{}}',
            "signingMethod": "",
            "encodingMethod": "OCMF",
            "publicKey": "",
        }
    return {"timestamp": time, "sampledValue": [sample]}


def _nested(sample: Payload, own: Set[Quirk201]) -> Payload:
    sample = dict(sample)
    unit = {"unit": sample.pop("unit")}
    if sample["value"] != "NaN":
        sample["value"] = float(sample["value"])
        if Quirk201.MULTIPLIERS in own and unit["unit"] in MULTIPLIERS:
            unit["multiplier"] = MULTIPLIERS[unit["unit"]]
            sample["value"] = round(sample["value"] / 10 ** unit["multiplier"], 6)
    return sample | {"unitOfMeasure": unit}
