"""A charger that speaks OCPP 1.6-J over a real socket, written from the specification. `v201` has
one that speaks 2.0.1, with the same outlets, meter and stack of profiles."""

from typing import Any

Payload = dict[str, Any]
