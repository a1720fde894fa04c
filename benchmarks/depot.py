"""The manual's depot: thirty vans for a week, with a timetable and fetched prices.

python -m benchmarks.depot [--seeds 4] [--limit-kw 150]
"""

import argparse
import logging
import tempfile

import uvloop

from optimizer.live.problem import SHORT_KWH
from testbed.week import Depot, local


async def play(seed, limit_kw):
    depot = Depot.drawn(seed)
    site = {"limit_kw": limit_kw} if limit_kw else {}
    with tempfile.TemporaryDirectory() as folder:
        async with depot.played(f"sqlite:///{folder}/taper.db", seed, site=site) as week:
            saving, unavoidable = week.yardsticks()
            result = week.result
    short, must = (
        sum(k >= SHORT_KWH for k in kwh) for kwh in (result.shortfalls_kwh(), unavoidable)
    )
    print(
        f"Seed {seed}: {short} of {len(depot.stays)} nights short ({must} with hindsight), "
        f"{saving:.1%} of hindsight's saving, {result.overload_a:g} A over. "
        f"{depot.forgotten.driver} was left unplugged for {local(depot.forgotten.departure)}."
    )
    for text, time in week.alerts.items():
        print(f"  {local(time)}  {text}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--limit-kw", type=float, help="in the place of the manual's")
    arguments = parser.parse_args()
    logging.getLogger("csms").setLevel(logging.ERROR)
    for seed in range(arguments.first, arguments.first + arguments.seeds):
        uvloop.run(play(seed, arguments.limit_kw))


if __name__ == "__main__":
    main()
