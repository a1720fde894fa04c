import asyncio
import json
import subprocess
from pathlib import Path

from testbed.services import MissingProgramError, program
from testbed.sites import make_site
from testbed.waiting import free_port, until

HERE = Path(__file__).parent


def node(script, argument):
    if not (HERE / "node_modules").exists():
        raise MissingProgramError("ocpp-rpc, which `make test` fetches with npm,")
    return [program("node"), HERE / script, str(argument)]


async def test_a_whole_session_with_ocpp_rpc_in_strict_mode(start):
    config = make_site(1, {"limit_a": 12.3, "settle_seconds": 0}, {"password": "secret"})
    world = await start(config, simulated=False)
    command = node("charger.js", world.url)
    ran = await asyncio.to_thread(
        subprocess.run, command, capture_output=True, text=True, timeout=90
    )
    assert ran.returncode == 0, ran.stderr
    session, limits = await world.session(1), json.loads(ran.stdout)
    assert limits[0] == ["TxDefaultProfile", 0, None]
    assert limits[-1] == ["TxProfile", 12.3, session["transaction_id"]]
    assert session["energy_kwh"] == 5 and session["stopped"] and not session["estimated"]


async def test_in_front_of_ocpp_rpcs_server_in_strict_mode(start):
    port, heard = free_port(), []
    server = await asyncio.create_subprocess_exec(*node("backend.js", port), stdout=subprocess.PIPE)

    async def hear(word):
        while not heard or heard[-1][0] != word:
            heard.append(json.loads(await server.stdout.readline()))
            assert heard[-1][0] != "Invalid", heard

    try:
        await hear("Listening")
        each = {"backend_id": "DE*ABC*1", "backend_password": "secret"}
        world = await start(make_site(1, each=each, backend={"url": f"ws://127.0.0.1:{port}/ocpp"}))
        await until(lambda: world.site.backend_links["CP-1"].connected)
        world.plug(1)
        await world.run(60)
        await hear("Composite")
        await world.run(30)
        assert world.amps() == [9.5] == heard[-1][1:]
        world[1].unplug()
        await hear("StopTransaction")
        assert heard[-1] == ["StopTransaction", 4711]
    finally:
        server.kill()
        await server.wait()
