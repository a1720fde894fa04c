import contextlib
import os
import pickle
from pathlib import Path
from types import SimpleNamespace

import pytest
import trustme
import uvloop
from hypothesis import HealthCheck, settings

from csms.operations.door import NodeDoor
from optimizer import fast
from optimizer.live import planner
from testbed import services
from testbed.fault_search.server import InlineSolver
from testbed.webhook import Webhook
from tests.support.world import open_world

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure():
    """Once, so that the workers and the servers find numba's cache filled."""
    if "PYTEST_XDIST_WORKER" not in os.environ:
        fast.warm_up()
        planner.warm_up()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A test that lacks a program is skipped, but in CI it fails."""
    try:
        return (yield)
    except services.MissingProgramError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))


pytest_runtest_setup = pytest_runtest_call


def pytest_asyncio_loop_factories():
    return {"uvloop": uvloop.new_event_loop}  # as the server runs


@pytest.fixture
def data_dir():
    if not (folder := os.environ.get("CSMS_DATA_DIR")):
        pytest.skip("CSMS_DATA_DIR does not name the folder with the measured sessions")
    return Path(folder)


@pytest.fixture(scope="session")
def postgres():
    with services.Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/taper.db"
    return request.getfixturevalue("postgres").new_database()


async def _as_to_a_worker(door, operation, perform=NodeDoor.perform, **options):
    """So every operation that any test makes is known to survive the way there and back."""
    result = await perform(door, pickle.loads(pickle.dumps(operation)), **options)
    return pickle.loads(pickle.dumps(result))


@pytest.fixture
async def start(tmp_path, monkeypatch):
    """Starts a server and a fleet in this process, on a simulated clock."""
    monkeypatch.setattr("csms.runtime.node.node.Solver", InlineSolver)
    monkeypatch.setattr(NodeDoor, "perform", _as_to_a_worker)
    async with contextlib.AsyncExitStack() as stack:

        async def starter(config, database=f"sqlite:///{tmp_path}/taper.db", **options):
            return await stack.enter_async_context(open_world(config, database, **options))

        yield starter


@pytest.fixture
def files(tmp_path):
    """A certificate authority, and a server's certificate from it."""
    authority, made = (
        trustme.CA(),
        SimpleNamespace(
            ca=tmp_path / "ca.pem", key=tmp_path / "ca.key", server=tmp_path / "server.pem"
        ),
    )
    authority.cert_pem.write_to_path(made.ca)
    authority.private_key_pem.write_to_path(made.key)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(made.server)
    return made


@pytest.fixture
def hook():
    """A receiver of alerts."""
    with Webhook() as receiver:
        yield receiver
