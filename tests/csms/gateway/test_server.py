import asyncio
import base64
import itertools
import ssl
import threading
from functools import partial
from urllib.parse import urlsplit

import pytest
import trustme
from websockets.exceptions import InvalidMessage, InvalidStatus

from csms.config import passwords
from csms.config.passwords import hash_password
from csms.gateway.security.authentication import Authenticator
from csms.gateway.security.proofs import Proofs
from csms.store.transfer import copy_database
from simulators.charger.quirks import Quirk
from testbed.sites import make_site
from testbed.waiting import until
from tests.support.raw import raw_charger

BOOT = {"chargePointVendor": "Maker", "chargePointModel": "One"}
KEY = bytes(range(200, 220))


async def status(url, user=None, password=b"", **options):
    credentials = base64.b64encode(f"{user}:".encode() + password).decode()
    headers = {"Authorization": f"Basic {credentials}"} if user else {}
    try:
        async with raw_charger(url, additional_headers=headers, **options) as charger:
            await charger.call("Heartbeat", {})
            return 101
    except InvalidStatus as error:
        return error.response.status_code


async def test_paths(start):
    world = await start(make_site([{"id": "CP 1:ø"}]), simulated=False)
    root = world.url.removesuffix("/depot")
    for url in (
        f"{root}/depot/CP%201:%C3%B8",
        f"{root}/CP%201:%C3%B8",
        f"{root}//depot/CP%201:%C3%B8/?a=1",
        f"{root.removesuffix('/ocpp')}/CP%201:%C3%B8",
        f"{root}/1.6/CP%201:%C3%B8",
        f"{root}/depot/CP%201:%C3%B8/CP%201:%C3%B8",
        f"{root.removesuffix('/ocpp')}/steve/websocket/CentralSystemService/CP%201:%C3%B8",
    ):
        assert await status(url) == 101
    for url in f"{root}/depot/CP-9", f"{root}/other/CP%201:%C3%B8", root, f"{root}/a/b/c":
        assert await status(url) == 404
        await world.run(0)
        assert f"it asked for {urlsplit(url).path} and" in await world.log()


async def test_a_faulty_handshake_leaves_a_trace(start):
    world = await start(make_site(1), simulated=False)
    reader, writer = await asyncio.open_connection("127.0.0.1", world.server.port)
    writer.write(b"GET /CP-1 HTTP/1.1\r\nHost: x\r\n\r\n")
    assert b" 426 " in await reader.readline()
    writer.close()
    await world.run(0)
    assert "its handshake is faulty" in await world.log()


async def test_a_new_key_is_kept_and_ends_the_old_one(start, tmp_path):
    async def statuses(world, *keys):
        return [await status(f"{world.url}/CP-1", "CP-1", key) for key in keys]

    async def change_key(world, key):
        change = {"key": "AuthorizationKey", "value": key}
        reply = await world.api.post("chargers/CP-1/commands/ChangeConfiguration", json=change)
        world.cut_off(1)
        return reply.json()["status"]

    async def restart(world, password="old"):
        await world.run(0)
        copy_database(
            str(world.site.services.engine.url), url := f"sqlite:///{tmp_path}/{next(names)}"
        )
        return await start(make_site(1, each={"password": password}), url, simulated=False)

    names = map(str, itertools.count())
    world = await start(make_site(1, each={"password": "old"}))
    assert await change_key(world, KEY.hex()) == "Accepted"
    world = await restart(world)
    assert await statuses(world, b"old", b"other", KEY, b"old") == [401, 401, 101, 401]
    world = await restart(world)
    assert await statuses(world, b"old", KEY.hex().encode()) == [401, 101]
    assert await statuses(await restart(world, "from the file"), KEY, b"from the file") == [
        401,
        101,
    ]

    config, url = make_site(1, each={"password": "old"}), f"sqlite:///{tmp_path}/refusing"
    world = await start(config, url, quirks=[Quirk.REJECTS_CONFIGURATION])
    assert await change_key(world, "new") == "Rejected"
    assert await statuses(world, b"new", b"old") == [401, 101]


@pytest.mark.parametrize(
    "stored", [{"password": KEY.hex()}, {"password_hash": hash_password(KEY.hex())}]
)
async def test_passwords(start, stored, caplog):
    world = await start(make_site(1, each=stored), simulated=False)
    url = f"{world.url}/CP-1"
    assert await status(url, "CP-1", KEY) == await status(url, "CP-1", KEY.hex().encode()) == 101
    for wrong in (), ("CP-1", b"guess-1234"), ("CP-1", b""), ("CP-2", KEY):
        assert await status(url, *wrong) == 401
    await world.run(0)
    shown = await world.log() + caplog.text + repr(world.site.config)
    assert "was refused" in shown and "guess-1234" not in shown and KEY.hex() not in shown


async def test_a_password_is_hashed_once_though_its_charger_hangs_up(start, monkeypatch):
    world = await start(make_site(1), simulated=False)
    hashed, tried, release = hash_password("secret"), [], threading.Event()
    matches = passwords.matches_hash

    def slowly(given, stored):
        tried.append(given)
        return release.wait() and matches(given, stored)

    monkeypatch.setattr(passwords, "matches_hash", slowly)
    claim = world.server.node.directory.find("depot", "CP-1")
    check = partial(Authenticator(Proofs(None))._matches, claim=claim)
    first = asyncio.create_task(check(b"secret", hashed))
    await until(lambda: tried)
    first.cancel()
    later = asyncio.gather(check(b"wrong", hashed), check(b"secret", hashed))
    release.set()
    assert await later == [False, True] and tried == [b"secret", b"wrong"]


async def test_a_restart_hashes_only_wrong_passwords_while_the_key_is_there(
    start, tmp_path, monkeypatch, caplog
):
    tried, matches, names = [], passwords.matches_hash, itertools.count()
    monkeypatch.setattr(passwords, "matches_hash", lambda *a: tried.append(a[0]) or matches(*a))
    config = make_site(1, each={"password_hash": hash_password("secret")})
    world = await start(config, simulated=False, proof_key=(key := tmp_path / "proof.key"))
    assert not key.exists()

    async def hashed(*given):
        tried.clear()
        statuses = [await status(f"{world.url}/CP-1", "CP-1", each) for each in given]
        await world.site.journal.committed()
        return statuses, tried

    async def restart(config, key):
        url = f"sqlite:///{tmp_path}/{next(names)}.db"
        copy_database(str(world.site.services.engine.url), url)
        return await start(config, url, simulated=False, proof_key=key)

    assert await hashed(b"secret", b"secret") == ([101, 101], [b"secret"])
    assert key.stat().st_mode & 0o777 == 0o600
    world = await restart(config, key)
    assert await hashed(b"secret", b"no", b"no", b"secret") == ([101, 401, 401, 101], [b"no"] * 2)
    assert key.read_bytes().strip() not in (tmp_path / "0.db").read_bytes()

    world = await restart(make_site(1, each={"password_hash": hash_password("newer")}), key)
    assert await hashed(b"secret") == ([401], [b"secret"])
    world = await restart(config, tmp_path / "missing" / "proof.key")
    assert await hashed(b"secret", b"secret") == ([101, 101], [b"secret"])
    assert "cannot be used as a key" in caplog.text


async def test_limits_are_sent_once_to_a_charger_that_comes_back_with_a_boot(start):
    world = await start(make_site(1), simulated=False)
    sent = []
    for _ in range(2):
        async with raw_charger(f"{world.url}/CP-1") as charger:
            await charger.call("BootNotification", BOOT)
            await world.run(10)
            sent.append([action for action, _ in charger.calls].count("SetChargingProfile"))
        await until(lambda: not world.site.connections)
    assert sent[1] == 2  # its default, and the backstop under that


async def test_only_the_right_password_takes_over_a_connection(start):
    world = await start(make_site(1, each={"password": "secret"}))
    real = world[1].uplink.socket
    assert await status(f"{world.url}/CP-1", "CP-1", b"wrong") == 401
    world.plug(1)
    await world.run(15)
    assert world[1].uplink.socket is real and world.amps() == [16]
    world[1].uplink.retry_seconds = 60
    assert await status(f"{world.url}/CP-1", "CP-1", b"secret") == 101
    await real.wait_closed()
    assert "newer" in real.close_reason


async def test_another_subprotocol_is_closed_after_the_handshake(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1", subprotocols=["ocpp2.1"]) as charger:
        await charger.socket.wait_closed()
        assert (charger.socket.subprotocol, charger.socket.close_code) == (None, 1002)


async def test_security_profiles_2_and_3(start, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "tls.pem"
    )
    chargers = [
        {"id": "CP-1", "security_profile": 2, "password": "secret"},
        {"id": "CP-2", "security_profile": 3},
    ]
    files = {"tls_cert": tmp_path / "tls.pem", "tls_client_ca": tmp_path / "ca.pem"}
    world = await start(make_site(chargers), simulated=False, **files)
    url = world.url.replace("ws:", "wss:")

    def context(name=None, signer=authority):
        made = ssl.create_default_context(cafile=tmp_path / "ca.pem")
        if name:
            signer.issue_cert("charger.example", common_name=name).configure_cert(made)
        return made

    assert await status(f"{url}/CP-1", "CP-1", b"secret", ssl=context()) == 101
    assert await status(f"{url}/CP-1", ssl=context("CP-1")) == 401
    assert await status(f"{url}/CP-2", ssl=context("CP-2")) == 101
    assert (
        await status(f"{url}/CP-2", ssl=context("CP-1"))
        == await status(f"{url}/CP-2", ssl=context())
        == 401
    )
    with pytest.raises((OSError, InvalidMessage)):
        await status(f"{url}/CP-2", ssl=context("CP-2", trustme.CA()))
