"""Play many ordinary sites, and print the smallest form of the first that fails."""

import argparse
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from optimizer.live.planner import warm_up
from testbed import release
from testbed.report import table
from testbed.site_search import checks, shrink
from testbed.site_search.draw import draw

KNOWS = "truth", "stated", "nothing"


def main():
    parser = argparse.ArgumentParser(prog="python -m testbed.site_search", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--cars", type=int, default=200, help="the most at one site")
    parser.add_argument("--knows", choices=KNOWS, action="append", help="default: each in turn")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--against", metavar="COMMIT", help="play that commit's planner as well")
    flags = parser.parse_args()
    warm_up()
    rows, failures = [], []
    with tempfile.TemporaryDirectory() as folder:
        planners = {"This tree": None}
        if flags.against:
            planners[flags.against] = release.unpack(flags.against, Path(folder))
        for knows in flags.knows or KNOWS:
            for name, environment in planners.items():
                verdicts = _play(flags, knows, environment)
                rows.append([name, knows, *_figures(list(verdicts.values()))])
                if environment is None:
                    failures += [(seed, knows) for seed, each in verdicts.items() if each.fault]
    headers = ["Faults", "Under 99% of hindsight", "Lowest share", "Share of the saving"]
    table(["", "Knows", *headers, "Most lost to a tariff", "Pauses a visit"], rows)
    if failures:
        sites = [(draw(seed, flags.cars), knows) for seed, knows in failures]
        _print_smallest(*min(sites, key=lambda each: len(each[0].stays)))
    return bool(failures)


def _play(flags, knows, environment):
    seeds, verdicts = range(flags.first, flags.first + flags.seeds), {}
    check = partial(_check, cars=flags.cars, knows=knows, environment=environment)
    with ProcessPoolExecutor(flags.jobs) as pool:
        for seed, verdict in zip(seeds, pool.map(check, seeds), strict=True):
            verdicts[seed] = verdict
            if environment is None and (verdict.fault or verdict.share < checks.TARGET_SHARE):
                what = verdict.fault or f"no fault, but {verdict.share:.1%} of hindsight's energy"
                print(f"Seed {seed}, {knows}: {what} ({draw(seed, flags.cars)})", flush=True)
    return verdicts


def _check(seed, cars, knows, environment):
    return checks.check(draw(seed, cars), knows, environment)


def _figures(verdicts):
    against_hindsight = ["", "", ""]
    if verdicts[0].hindsight:
        saved, possible = map(sum, zip(*(each.savings for each in verdicts), strict=True))
        against_hindsight = [
            sum(each.share < checks.TARGET_SHARE for each in verdicts),
            f"{min(each.share for each in verdicts):.1%}",
            f"{saved / possible:.0%}" if possible else "",
        ]
    pauses = sum(each.planned.pauses for each in verdicts) / sum(each.visits for each in verdicts)
    return [
        sum(bool(each.fault) for each in verdicts),
        *against_hindsight,
        f"{max(each.tariff_points for each in verdicts):.1f} points",
        f"{pauses:.1f}",
    ]


def _print_smallest(site, knows):
    small = shrink.smallest(site, lambda each: checks.check(each, knows).fault)
    print(f"The smallest form of seed {site.seed}: {small}.")
    print(f"There, {checks.check(small, knows).fault}. To replay it:")
    print(small.write(Path(tempfile.mkdtemp(prefix=f"taper-site-{site.seed}-")), knows))


if __name__ == "__main__":
    sys.exit(main())
