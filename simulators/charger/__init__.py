"""A charger that speaks OCPP 1.6-J over a real socket, written from the specification."""

from typing import Any

Payload = dict[str, Any]
