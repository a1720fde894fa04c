"""Connectors that have agreed to go out of service. One with a car does so once that has left."""

from csms.control.events import State, StatusChanged
from csms.control.status.charger import ChargerStatus
from csms.store.journal import Journal


class Withdrawals:
    """Each is pending until its connector says that it is out of service, or free after all."""

    def __init__(self, stored: dict[str, bool], journal: Journal) -> None:
        self._pending = set(stored)
        self._journal = journal

    def see(self, charger: ChargerStatus, number: int, *, in_service: bool) -> None:
        """An order that it has accepted. 0 stands for every connector."""
        for connector in charger.connectors:
            if number in (0, connector.number):
                pending = not in_service and connector.state is not State.OUT_OF_SERVICE
                self._set(f"{charger.id}/{connector.number}", pending)

    def see_status(self, status: StatusChanged) -> None:
        if status.state in (State.OUT_OF_SERVICE, State.FREE):
            self._set(f"{status.charger}/{status.connector}", pending=False)

    def is_pending(self, charger: str, connector: int) -> bool:
        return f"{charger}/{connector}" in self._pending

    def _set(self, key: str, pending: bool) -> None:
        if pending != (key in self._pending):
            self._pending ^= {key}
            self._journal.put("withdrawal", key, pending or None)
