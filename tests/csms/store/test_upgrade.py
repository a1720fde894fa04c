"""The two promises, against what was really released."""

import signal
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from testbed import release
from testbed.processes import Server, csms, live_fleet
from testbed.sites import site_data
from testbed.waiting import until

RELEASES = {"1.0.0": "041b83f", "1.1.0": "aa2bd44"}


async def test_every_released_name_is_still_there(tmp_path):
    offered = {name.strip() for name in await release.surface(tmp_path, {})}
    lists = sorted(Path(__file__).parent.glob("releases/*/surface.txt"))
    assert len(lists) >= 2
    for listed in lists:
        assert {name.strip() for name in listed.read_text().splitlines()} - offered == set()


@pytest.fixture(params=RELEASES)
def released(request, tmp_path):
    try:
        return release.unpack(RELEASES[request.param], tmp_path)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this copy has no git history")


async def test_an_upgrade_in_the_middle_of_charging(tmp_path, database, released):
    data = site_data(3, {"limit_a": 30, "settle_seconds": 0.3, "reading_seconds": 1})
    async with Server(tmp_path, data, database, **released) as server:
        await server.start()
        async with live_fleet(server.config, server.port, server.http_port) as live:
            live.plug(1, 2)
            await until(lambda: live.amps() == [15, 15, 0])
            assert "faulted" not in (await live.api.get("chargers/CP-1")).json()  # the old code
            printed = (await live.api.get("chargers/CP-1/connectors/1/link")).json()["url"]
            live[2].uplink.drop(stay_offline=True)
            await server.stop(signal.SIGTERM)

            server.forget(*released)
            await server.start()
            assert (await live.api.get(f"../../..{urlsplit(printed).path}")).is_success
            live.plug(3)
            await until(lambda: live.amps()[2] > 0)
            assert live.amps()[1] == 15  # and it is counted, or the circuit is overloaded now
            live[2].uplink.restore()
            await until(lambda: live.amps() == [10, 10, 10])
            for number in 1, 2, 3:
                live[number].unplug()
            await until(lambda: len(live.of("StopTransaction")) == 3)
            await live.assert_nothing_lost()
            live.assert_safe()
        assert "ERROR" not in server.output.rpartition("Stopped.")[2]
    again = csms(*server.arguments, env=server.environment | released)
    assert again.returncode == 1 and "from a newer Taper" in again.stderr
