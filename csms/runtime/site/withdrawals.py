"""Connectors that have agreed to go out of service. One with a car does so once that has left."""

from csms.control.events import State
from csms.control.status.charger import ChargerStatus, ConnectorStatus
from csms.store.journal import Journal


class Withdrawals:
    """Each is kept with its latest session, since a later one shows that it is back in service."""

    def __init__(self, stored: dict[str, int], journal: Journal) -> None:
        self._sessions = stored
        self._journal = journal

    def see(self, charger: ChargerStatus, number: int | None, *, in_service: bool) -> None:
        """With no number, it is for every connector."""
        for connector in charger.connectors:
            if number in (None, connector.number):
                key = f"{charger.id}/{connector.number}"
                self._sessions.pop(key, None)
                if not in_service:
                    self._sessions[key] = connector.latest_session_id or 0
                self._journal.put("withdrawal", key, self._sessions.get(key))

    def is_pending(self, charger: str, connector: ConnectorStatus) -> bool:
        session = self._sessions.get(f"{charger}/{connector.number}")
        if session is None or connector.state is State.OUT_OF_SERVICE:
            return False
        return (connector.latest_session_id or 0) <= session
