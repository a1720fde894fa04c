"""What an operator is shown of a charger. It is output only: no decision may depend on it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from csms.control.events import FAULT


class Problem(NamedTuple):
    """What is wrong, and what to do about it."""

    text: str
    standing: bool  # it says what is so at present, and goes away when that has ended


@dataclass(slots=True)
class Problems:
    """One charger's, by kind."""

    shown: dict[str, Problem] = field(default_factory=dict)

    def add(self, kind: str, problem: Problem) -> bool:
        """Returns whether it is news. A repeat keeps the first one's words."""
        earlier = self.shown.get(kind)
        if earlier and earlier.standing == problem.standing:
            return False
        self.shown[kind] = problem
        return earlier is None or earlier.text != problem.text

    def remove(self, kind: str) -> bool:
        return self.shown.pop(kind, None) is not None

    def doubt_faults(self) -> None:
        """After a boot they can be dismissed, until they are reported again."""
        for kind, each in self.shown.items():
            if kind.startswith(FAULT):
                self.shown[kind] = each._replace(standing=False)

    def dismiss(self) -> None:
        """Those that only tell of something that has happened."""
        self.shown = {kind: each for kind, each in self.shown.items() if each.standing}
