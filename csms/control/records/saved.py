"""What a controller carries on from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from csms.control.records.session import Session


@dataclass(frozen=True)
class SavedState:
    """As `Controller.take_changes` has given it out. Sessions are in the order of their ids."""

    chargers: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    # By charger: the open ones, and each connector's last.
    latest_sessions: Mapping[str, Sequence[Session]] = field(default_factory=dict)
    past_sessions: Sequence[Session] = ()
    signals: dict[str, Any] | None = None
