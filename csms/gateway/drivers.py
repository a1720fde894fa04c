"""The protocols that Taper speaks, by their names in the WebSocket handshake."""

from csms.control.driver.interface import MakeDriver
from csms.gateway.v16.driver import Ocpp16
from csms.gateway.v201.driver import Ocpp201

USUAL = Ocpp16  # for a charger that names none, or has never connected
DRIVERS: dict[str, MakeDriver] = {each.protocol: each for each in (Ocpp16, Ocpp201)}
SUBPROTOCOLS = {name: name for name in DRIVERS} | {"ocpp1.6j": Ocpp16.protocol}  # a common slip


def protocol_of(subprotocol: str | None) -> str:
    return SUBPROTOCOLS[subprotocol.lower()] if subprotocol else USUAL.protocol
