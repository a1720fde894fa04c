"""A charger is its site and its id. Its profile never falls, and its newest key is its only one."""

import contextlib
import ssl

import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from websockets.exceptions import InvalidStatus

from csms.config.passwords import hash_password
from csms.control.records.saved import SavedState
from csms.runtime.clock import ManualClock
from csms.server import Settings, running
from testbed.fault_search.server import InlineSolver
from testbed.site_driver import client
from testbed.sites import MONDAY, TOKEN, make_site
from testbed.waiting import free_port, until
from tests.support.certificates import PEM, request_for
from tests.support.raw import raw_charger

BOOT = {"chargePointVendor": "Maker", "chargePointModel": "One", "chargePointSerialNumber": "SN-1"}


class Stage:
    """A server with TLS and a plain port, which can be given other site files."""

    def __init__(self, folder):
        self.folder, self.ca, self.plain_port = folder, trustme.CA(), free_port()
        self.ca.cert_pem.write_to_path(folder / "ca.pem")
        self.ca.private_key_pem.write_to_path(folder / "ca.key")
        self.ca.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "tls")
        self.stack = contextlib.AsyncExitStack()

    async def restart(self, *configs):
        await self.stack.aclose()
        folder = self.folder
        settings = Settings(
            f"sqlite:///{folder}/taper.db", token=TOKEN, tls_cert=folder / "tls",
            tls_client_ca=folder / "ca.pem", plain_port=self.plain_port,
            signing_ca=folder / "ca.pem", signing_key=folder / "ca.key",
        )  # fmt: skip
        enter = self.stack.enter_async_context
        self.server = await enter(running(list(configs), settings, ManualClock(MONDAY)))
        self.api = await enter(client(self.server.http_port, self.tls()))

    async def reload(self, config):
        self.server.node.owned["depot"].reload(config, SavedState())

    def tls(self, own=None):
        context = ssl.create_default_context(cafile=self.folder / "ca.pem")
        if own:
            (path := self.folder / "own.pem").write_bytes(own)
            context.load_cert_chain(path)
        return context

    def connect(self, password=None, certificate=None, site="depot", name="CP-1"):
        if certificate:
            url = f"wss://127.0.0.1:{self.server.port}/{site}/{name}"
            return raw_charger(url, ssl=self.tls(certificate))
        user = f"{name}:{password}@" if password else ""
        return raw_charger(f"ws://{user}127.0.0.1:{self.plain_port}/{site}/{name}")

    async def lets_in(self, *given, **named):
        try:
            async with self.connect(*given, **named):
                return True
        except InvalidStatus:
            return False

    async def set(self, key, value):
        body = {"key": key, "value": value}
        reply = await self.api.post("chargers/CP-1/commands/ChangeConfiguration", json=body)
        assert reply.json() == {"status": "Accepted"}

    def issued(self, name, unit=None):
        """By the operator's own CA."""
        made = self.ca.issue_cert("x.invalid", common_name=name, organization_unit_name=unit)
        return made.private_key_and_cert_chain_pem.bytes()


async def signed(charger, name):
    key = ec.generate_private_key(ec.SECP256R1())
    charger.calls.clear()
    assert (await charger.call("SignCertificate", {"csr": request_for(f"CN={name}", key)})) == {
        "status": "Accepted"
    }
    (call,) = await until(
        lambda: [p for action, p in charger.calls if action == "CertificateSigned"]
    )
    private = key.private_bytes(
        PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return call["certificateChain"].encode() + private


@pytest.fixture
async def stage(tmp_path, monkeypatch):
    monkeypatch.setattr("csms.runtime.node.node.Solver", InlineSolver)
    made = Stage(tmp_path)
    async with made.stack:
        yield made


def site(name="depot", chargers=1, **each):
    return make_site(chargers, {"name": name}, each)


@pytest.mark.parametrize("how", ["reload", "restart"])
@pytest.mark.parametrize(
    "edit", [{}, {"password": "other"}, {"password": "p", "security_profile": 2}]
)
async def test_no_edit_of_a_password_lowers_the_profile(stage, how, edit):
    await stage.restart(site(password="p", security_profile=1))
    async with stage.connect("p"):
        await stage.set("SecurityProfile", "3")
    assert await stage.lets_in(certificate=(own := stage.issued("CP-1")))
    await getattr(stage, how)(site(**edit))
    assert not any([await stage.lets_in(password) for password in (None, "p", "other")])
    assert await stage.lets_in(certificate=own)
    assert (await stage.api.get("chargers/CP-1")).json()["security_profile"] == 3


async def test_only_the_operators_word_does(stage):
    await stage.restart(site(security_profile=3))
    assert await stage.lets_in(certificate=stage.issued("CP-1"))
    await stage.reload(site(password="p"))
    assert not await stage.lets_in("p")
    await stage.reload(site(password="p", security_profile=1))
    assert await stage.lets_in("p")
    await stage.restart(site())
    assert not await stage.lets_in()
    assert "reset its security" in str((await stage.api.get("events")).json())
    assert (await stage.api.delete("chargers/CP-1/security")).status_code == 204
    assert await stage.lets_in()


@pytest.mark.parametrize(
    "kind", ["listed", "adopted", "retired", "retired first", "deleted", "hashed"]
)
async def test_the_newest_password_is_the_only_one(stage, kind):
    nobody, listed = site(chargers=0), site(password="old")
    later = {
        "listed": listed,
        "deleted": site(),
        "hashed": site(password_hash=hash_password("old")),
    }
    await stage.restart(nobody if kind == "adopted" else listed)
    if kind == "adopted":
        await stage.api.post("chargers", json={"id": "CP-1", "password": "old"})
    async with stage.connect("old") as charger:
        await charger.start()  # so that a retired one stays
        if kind == "retired first":
            await stage.reload(nobody)
        await stage.set("AuthorizationKey", "new")
    for change in stage.reload, stage.restart, stage.restart:
        await change(later.get(kind, nobody))
        assert [await stage.lets_in(each) for each in ("old", None, "new")] == [False, False, True]


async def test_a_password_that_the_site_file_has_replaced_never_returns(stage):
    await stage.restart(site(password="first"))
    async with stage.connect("first"):
        await stage.set("AuthorizationKey", "second")
    await stage.restart(site(password_hash=hash_password("first")))
    assert not await stage.lets_in("first")
    await stage.restart(site(password_hash=hash_password("third")))
    assert [await stage.lets_in(each) for each in ("second", "third")] == [False, True]
    await stage.reload(site(password="first"))
    assert [await stage.lets_in(each) for each in ("second", "first")] == [False, True]


@pytest.mark.parametrize("name", ["CP-1", "SN-1", "CP-2"])
async def test_a_signed_certificate_is_good_for_one_charger_of_one_site(stage, name):
    """Even if it says that its serial number is another's id."""
    others = site("other", 2, security_profile=3)
    await stage.restart(site(chargers=2, password="p"), others)
    async with stage.connect("p") as charger:
        await charger.call("BootNotification", BOOT | {"chargeBoxSerialNumber": "CP-2"})
        own = await signed(charger, name)
    assert f"CN={name}" in x509.load_pem_x509_certificates(own)[0].subject.rfc4514_string()
    await stage.restart(site(chargers=2, security_profile=3), others)
    places = [{"site": s, "name": n} for s in ("other", "depot") for n in ("CP-2", "CP-1")]
    assert [await stage.lets_in(certificate=own, **at) for at in places] == [False] * 3 + [True]


async def test_a_new_certificate_ends_the_old_one_once_it_is_used(stage):
    await stage.restart(config := site(security_profile=3, serial_number="SN-9"))
    async with stage.connect(certificate=(makers := stage.issued("SN-9"))) as charger:
        first, second = await signed(charger, "SN-9"), await signed(charger, "SN-9")
    assert await stage.lets_in(certificate=makers) and await stage.lets_in(certificate=second)
    await stage.restart(config)
    found = [await stage.lets_in(certificate=each) for each in (makers, first, second)]
    assert found == [False, False, True]


async def test_another_cas_certificate_is_of_the_site_that_it_names_or_was_first_used_at(stage):
    await stage.restart(site(security_profile=3), site("other", security_profile=3))

    async def sites(own):
        return [name for name in ("other", "depot") if await stage.lets_in(None, own, name)]

    assert await sites(stage.issued("CP-1")) == ["other"]
    assert await sites(stage.issued("CP-1")) == ["depot"]
    assert await sites(stage.issued("CP-1")) == []
    assert await sites(stage.issued("CP-1", unit="depot")) == ["depot"]


async def test_a_reset_voids_every_certificate_that_the_old_unit_had(stage):
    await stage.restart(site(security_profile=3))
    first, second, of_the_new_unit = (stage.issued("CP-1") for _ in range(3))
    assert await stage.lets_in(certificate=first)
    async with stage.connect(certificate=second) as charger:
        unused, *_ = [await signed(charger, "CP-1") for _ in range(22)]
    await stage.api.delete("chargers/CP-1/security")
    for certificate in first, second, unused, of_the_new_unit:
        assert await stage.lets_in(certificate=certificate) == (certificate is of_the_new_unit)
    async with stage.connect(certificate=of_the_new_unit) as charger:
        renewed = await signed(charger, "CP-1")
    assert await stage.lets_in(certificate=renewed) and await stage.lets_in(certificate=renewed)


async def test_a_replaced_certificate_is_no_good_at_a_namesake(stage):
    await stage.restart(site(security_profile=3), site("other", security_profile=3))
    old = stage.issued("CP-1")
    async with stage.connect(certificate=old) as charger:
        new = await signed(charger, "CP-1")
    assert await stage.lets_in(certificate=new)
    assert not await stage.lets_in(certificate=old, site="other")
