"""What is valid in OCPP 1.6. A name is an action, or an action followed by "Response"."""

from csms.gateway.shared import schemas


def violation(name: str, payload: object) -> str | None:
    return schemas.violation("v16", name, payload)
