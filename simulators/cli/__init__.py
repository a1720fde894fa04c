"""The commands that `simulators` adds to `csms`. Each module has a command and its flags."""

from typing import TYPE_CHECKING

from csms.cli.main import command

if TYPE_CHECKING:
    from csms.cli.main import Commands


def add_commands(commands: "Commands") -> None:
    for name, module, text in (
        ("demo", "demo", "play a day with simulated chargers"),
        ("fleet", "fleet", "run simulated chargers against any central system"),
        ("plan", "plan", "make one schedule for known sessions"),
        ("replay", "replay", "run the live controller over recorded sessions"),
        ("size", "replay", "find the smallest connection for each policy"),
        ("paper", "paper", "repeat the paper's experiments"),
    ):
        run = f"{__name__}.{module}:{name}"
        command(commands, name, run, text).flags = f"{run}_flags"
