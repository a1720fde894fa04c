"""Run many seeds, or replay one with its frames."""

import argparse
import itertools
import logging
import os
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from optimizer.live.planner import warm_up
from testbed.fault_search import undo, world


def main():
    parser = argparse.ArgumentParser(prog="python -m testbed.fault_search", description=__doc__)
    parser.add_argument(
        "--first", type=int, help="the first seed; docs/background/fault-search.md has the ranges"
    )
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--hours", type=float, default=1, help="of faults in each run")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--replay", type=int, metavar="SEED", help="print every frame and fault")
    parser.add_argument("--undo", choices=undo.FAULTS, help="put that fault back, and find it")
    flags = parser.parse_args()
    warm_up()
    if flags.replay is not None:
        logging.basicConfig(stream=sys.stdout, level=logging.INFO, format="          %(message)s")
        with undo.put_back(flags.undo):
            print(result := world.run(flags.replay, flags.hours, print))
        return bool(result.violation)
    logging.disable(logging.WARNING)
    return search(flags)


def search(flags):
    results = []
    first = world.FIRST_REAL_SEED if flags.first is None else flags.first
    seeds = range(first, first + flags.seeds)
    if flags.undo:
        suited = undo.seeds_for(flags.undo, flags.hours, flags.first or 0)
        seeds = itertools.islice(suited, flags.seeds)
    with ProcessPoolExecutor(flags.jobs) as pool:
        for result in pool.map(partial(attempt, hours=flags.hours, fault=flags.undo), seeds):
            results.append(result)
            if result.violation:
                print(f"Seed {result.seed} {result.violation[:400]}", flush=True)
                if flags.undo:
                    pool.shutdown(cancel_futures=True)
                    break
    failed = sum(bool(result.violation) for result in results)
    print(
        f"{len(results)} seeds, {sum(r.seconds for r in results) / 86400:.1f} site-days, "
        f"{sum(r.judged_seconds for r in results) / 86400:.1f} of them with true currents judged, "
        f"{sum(r.transactions for r in results)} transactions, "
        f"{sum(r.faults for r in results)} faults, {failed} violations"
    )
    return bool(failed)


def attempt(seed, hours, fault):
    try:
        with undo.put_back(fault):
            return world.run(seed, hours)
    except Exception:
        return world.Result(seed, 0, 0, 0, "", f"crashed: {traceback.format_exc(-3)}")


if __name__ == "__main__":
    sys.exit(main())
