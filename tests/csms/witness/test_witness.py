import asyncio
import json
import subprocess
from pathlib import Path

from testbed.services import MissingProgramError, program
from testbed.sites import make_site

HERE = Path(__file__).parent


async def test_a_whole_session_with_ocpp_rpc_in_strict_mode(start):
    if not (HERE / "node_modules").exists():
        raise MissingProgramError("ocpp-rpc, which `make test` fetches with npm,")
    config = make_site(1, {"limit_a": 12.3, "settle_seconds": 0}, {"password": "secret"})
    world = await start(config, simulated=False)
    command = [program("node"), HERE / "charger.js", world.url]
    ran = await asyncio.to_thread(
        subprocess.run, command, capture_output=True, text=True, timeout=90
    )
    assert ran.returncode == 0, ran.stderr
    session, limits = await world.session(1), json.loads(ran.stdout)
    assert limits[0] == ["TxDefaultProfile", 0, None]
    assert limits[-1] == ["TxProfile", 12.3, session["transaction_id"]]
    assert session["energy_kwh"] == 5 and session["stopped"] and not session["estimated"]
