"""A start, and sessions.csv, with years of sessions stored: this tree beside an earlier commit."""

import argparse
import signal
import time

from sqlalchemy import MetaData, create_engine, select

from benchmarks.load import SECOND_RELEASE, seconds_for
from benchmarks.swarm import chargers, serving
from csms import loop
from testbed.report import table, target

CHARGERS, DRIVERS, SESSIONS = 200, 1000, 330_000
APART_SECONDS = 430  # about one a day on each charger


async def make_one_session(charger):
    await charger.connect()
    await charger.plug()
    await charger.report(1)
    stop = {"transactionId": charger.transaction, "meterStop": 9512, "timestamp": chargers.now()}
    await charger.call("StopTransaction", stop)


def copy_it(database):
    """So the rows are as that commit writes them."""
    engine, schema, now = create_engine(database), MetaData(), time.time()
    schema.reflect(engine)
    sessions = schema.tables["sessions"]
    with engine.begin() as connection:
        row = dict(connection.execute(select(sessions)).mappings().one())
        for first in range(0, SESSIONS, 10_000):
            rows = []
            for n in range(first, first + 10_000):
                started = now - (SESSIONS - n) * APART_SECONDS - 30_000
                times = {"started": started, "stopped": started + 25_000 + n % 4999}
                rows.append(
                    row
                    | times
                    | {f"charger_{name}": each for name, each in times.items()}
                    | {"id": n + 2, "charger": f"CP-{n % CHARGERS + 1}", "cost": 2.0 + n % 97 / 31}
                    | {"id_tag": f"TAG-{n * 7919 % DRIVERS}", "energy_kwh": 4 + n % 2003 / 100}
                )
            connection.execute(sessions.insert(), rows)
    engine.dispose()


async def measure(commit):
    async with serving.serving(1, CHARGERS, 1, commit=commit) as (server, swarm):
        await make_one_session(swarm[0])
        await server.stop(signal.SIGTERM)
        empty = await seconds_for(server.start())
        await server.stop(signal.SIGTERM)
        copy_it(server.arguments[server.arguments.index("--db") + 1])
        full = await seconds_for(server.start())
        async with server.client() as api:
            own = serving.family(server.process)[0]  # the planner may still be loading
            before = sum(own.cpu_times()[:2])
            lines = (await api.get("sessions.csv", timeout=300)).text.count("\n")
            assert lines == SESSIONS + 2, lines
            return empty, full, sum(own.cpu_times()[:2]) - before


async def main(commit):
    theirs, ours = await measure(commit), await measure(None)
    names = "A start with one session, s", f"With {SESSIONS:,}, s", "sessions.csv, s of CPU"
    rows = [(name, f"{a:.1f}", f"{b:.1f}") for name, a, b in zip(names, theirs, ours, strict=True)]
    table(["", commit, "This tree"], rows)
    added = (ours[1] - ours[0]) / (theirs[1] - theirs[0])
    target(f"history adds less to a start: {added:.2f} of what it did", added < 1)
    target(f"the export takes less: {ours[2] / theirs[2]:.2f}", ours[2] < theirs[2])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=SECOND_RELEASE)
    loop.run(main(parser.parse_args().commit))
