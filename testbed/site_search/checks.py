"""A drawn site through the real controller, at one level of knowledge, against its yardsticks."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from csv import DictReader
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from simulators.replay.run import replay
from testbed.site_search import judge
from testbed.site_search.judge import Outcome

TARGET_SHARE = 0.99  # of hindsight's energy, with the truth known
# Where even hindsight leaves cars short, it gains by knowing who will come and by having no 6 A
# minimum. There, a miss of the target is counted, and only a share below this is a fault.
SCARCE_SHARE = 0.96
TARIFF_POINTS = 1.0  # that a tariff may cost, in percent of the need


@dataclass(frozen=True)
class Played:
    outcome: Outcome
    pauses: int
    overload_a: float


@dataclass(frozen=True)
class Verdict:
    """`hindsight` and `equal` are None unless the truth was known."""

    need_kwh: float
    visits: int
    planned: Played
    free: Played  # the same site with no tariff
    hindsight: Outcome | None = None
    equal: Outcome | None = None

    @property
    def tariff_points(self):
        return 100 * (self.free.outcome.kwh - self.planned.outcome.kwh) / self.need_kwh

    @property
    def share(self):
        """Of hindsight's energy."""
        best = self.hindsight
        return self.planned.outcome.kwh / best.kwh if best and best.kwh else 1.0

    @property
    def savings(self):
        """Taper's and hindsight's over equal shares, both for the energy that Taper delivered."""
        planned = self.planned.outcome
        if not (self.hindsight and self.equal.kwh and planned.kwh):
            return 0.0, 0.0
        equal_cost = self.equal.cost / self.equal.kwh * planned.kwh
        best_cost = self.hindsight.cost / self.hindsight.kwh * planned.kwh
        return equal_cost - planned.cost, equal_cost - best_cost

    @property
    def fault(self):
        if self.planned.overload_a:
            return f"a circuit is overloaded by {self.planned.overload_a:.1f} A"
        if self.tariff_points > TARIFF_POINTS:
            return f"the tariff costs {self.tariff_points:.1f} points of energy"
        scarce = self.hindsight and self.hindsight.kwh < 0.999 * self.need_kwh
        if self.share < (SCARCE_SHARE if scarce else TARGET_SHARE):
            return f"it delivers {self.share:.1%} of hindsight's energy"
        return None


def check(site, knows, release=None):
    """`release` is the environment of another commit, whose planner is then judged instead."""

    def play(played):
        return _play_release(played, knows, release) if release else _play(played, "planned", knows)

    planned = play(site)
    need_kwh = sum(stay.energy_kwh for stay in site.stays)
    all_full = planned.outcome.kwh > 0.9999 * need_kwh  # then no tariff could have cost anything
    free = planned if all_full or not site.has_tariff else play(site.without_tariff)
    if knows != "truth":
        return Verdict(need_kwh, len(site.stays), planned, free)
    equal = _play(site, "equal", knows).outcome
    return Verdict(need_kwh, len(site.stays), planned, free, judge.hindsight(site), equal)


def _play(site, policy, knows):
    result = replay(site.study, policy, knows)
    return Played(judge.outcome(site, result.trace), result.pauses, result.overload_a)


def _play_release(site, knows, release):
    with tempfile.TemporaryDirectory() as folder:
        command = [*shlex.split(site.write(Path(folder), knows)), "--json"]
        command += ["--trace", path := Path(folder, "trace.csv")]
        printed = subprocess.check_output(
            [sys.executable, "-m", *command], env=os.environ | release, stderr=subprocess.DEVNULL
        )
        with path.open() as file:
            trace = [
                (_time(row["start"]), _time(row["end"]), row["id"], float(row["kw"]))
                for row in DictReader(file)
            ]
    summary = json.loads(printed)
    return Played(judge.outcome(site, trace), summary["pauses"], summary["overload_a"])


def _time(text):
    return datetime.fromisoformat(text).timestamp()
