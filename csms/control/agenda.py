"""What the controller has to do next. Every part of it may add to this."""

from dataclasses import dataclass, field

from csms.control.actions import Action, Level, Log, SendCommand
from csms.control.commands import Command
from csms.control.timekeeping import NEVER, Elapsed


@dataclass(slots=True)
class Agenda:
    """Actions that wait to be taken, and whether a new allocation or plan is due."""

    actions: list[Action] = field(default_factory=list)
    reallocation_due: bool = True
    plan_due: bool = True
    reallocate_at: Elapsed = NEVER

    def reallocate(self) -> None:
        """Share the current out again, under the plan as it stands."""
        self.reallocation_due = True

    def replan(self) -> None:
        self.reallocation_due = True
        self.plan_due = True

    def wake(self, at: Elapsed, now: Elapsed) -> None:
        """Share the current out again at that time."""
        if now < at < self.reallocate_at:
            self.reallocate_at = at

    def log(self, level: Level, text: str, charger: str | None = None) -> None:
        self.actions.append(Log(level, text, charger))

    def command(self, charger: str, command: Command) -> None:
        self.actions.append(SendCommand(charger, command))

    def take_actions(self) -> list[Action]:
        actions = self.actions
        self.actions = []
        return actions
