"""What is valid in OCPP 2.0.1."""

from csms.gateway.shared import schemas


def violation(name: str, payload: object) -> str | None:
    """`name` is an action, or an action followed by "Response"."""
    return schemas.violation(
        "v201", name if name.endswith("Response") else f"{name}Request", payload
    )
