"""The security extension: certificates, keys and profiles."""

import ssl

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from websockets.exceptions import InvalidStatus

from csms.config.errors import InputError
from csms.gateway.security.certificates import Authority
from csms.gateway.security.holders import Holder
from csms.gateway.v16.raw import COMMANDS
from csms.runtime.clock import ManualClock
from csms.server import running
from testbed.site_driver import client
from testbed.sites import MONDAY, make_site
from testbed.waiting import free_port, until
from tests.support.certificates import PEM, for_every_profile, request_for
from tests.support.raw import raw_charger

HOLDER = Holder("depot", "CP-1", ["SN-1", "bank.example"])


def test_only_the_chargers_own_name_and_a_good_key_are_signed(files):
    authority, key = Authority(files.ca, files.key), ec.generate_private_key(ec.SECP256R1())
    greedy = request_for(
        "CN=CP-1,O=Other",
        key,
        x509.BasicConstraints(True, None),
        x509.SubjectAlternativeName([x509.DNSName("bank.example")]),
    )
    signed = x509.load_pem_x509_certificate(authority.sign(greedy, HOLDER).chain.encode())
    assert not signed.extensions.get_extension_for_class(x509.BasicConstraints).value.ca
    assert "bank" not in str(signed.extensions) and "Other" not in signed.subject.rfc4514_string()
    refused = {
        "not the charger's id": request_for("CN=CP-2", key),
        "common name": request_for("CN=CP-1,CN=CP-2", key),
        "2,048 bits": request_for("CN=CP-1", rsa.generate_private_key(65537, 1024)),
        "a server's address": request_for("CN=bank.example", key),
        "not a certificate request": "hello",
    }
    for cause, request in refused.items():
        with pytest.raises(InputError, match=cause):
            authority.sign(request, HOLDER)
    with pytest.raises(InputError, match="is not the key of"):
        Authority(files.ca, files.server)


async def test_from_a_password_in_the_clear_to_a_certificate_and_never_back(files, tmp_path):
    config, port = make_site(1, each={"password": "first", "security_profile": 1}), free_port()
    settings = for_every_profile(files, tmp_path, port)
    tls, key = ssl.create_default_context(cafile=files.ca), ec.generate_private_key(ec.SECP256R1())

    async def refused(url, **options):
        with pytest.raises(InvalidStatus, match="401"):
            async with raw_charger(url, **options):
                pass

    async with (
        running([config], settings, ManualClock(MONDAY)) as server,
        client(server.http_port, tls) as api,
    ):

        async def move_to(profile):
            body = {"key": "SecurityProfile", "value": str(profile)}
            return (
                await api.post("chargers/CP-1/commands/ChangeConfiguration", json=body)
            ).status_code

        async with raw_charger(f"ws://CP-1:first@127.0.0.1:{port}/CP-1"):
            password = (await api.post("chargers/CP-1/password")).json()["password"]
            assert len(bytes.fromhex(password)) == 20 and await move_to(2) == 200
        plain, secure = (
            f"ws://CP-1:{password}@127.0.0.1:{port}/CP-1",
            f"wss://CP-1:{password}@127.0.0.1:{server.port}/CP-1",
        )
        async with raw_charger(plain):  # it has not moved yet
            await refused(plain.replace(password, "first"))
        async with raw_charger(secure, ssl=tls) as charger:
            await refused(plain)
            assert await move_to(1) == 409
            assert await charger.call("SignCertificate", {"csr": request_for("CN=CP-9", key)}) == {
                "status": "Rejected"
            }
            assert await charger.call("SignCertificate", {"csr": request_for("CN=CP-1", key)}) == {
                "status": "Accepted"
            }
            (signed,) = await until(
                lambda: [p for action, p in charger.calls if action == "CertificateSigned"]
            )
            assert await move_to(3) == 200
        private = key.private_bytes(
            PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        (own := tmp_path / "own.pem").write_text(signed["certificateChain"] + private.decode())
        with_certificate = ssl.create_default_context(cafile=files.ca)
        with_certificate.load_cert_chain(own)
        async with raw_charger(f"wss://127.0.0.1:{server.port}/CP-1", ssl=with_certificate):
            assert (await api.get("chargers/CP-1")).json()["security_profile"] == 3
    async with running([config], settings, ManualClock(MONDAY)) as server:
        await refused(f"wss://CP-1:{password}@127.0.0.1:{server.port}/CP-1", ssl=tls)


async def test_its_other_requests_reach_the_charger(start):
    world = await start(make_site(1), simulated=False)
    actions = (
        "ExtendedTriggerMessage",
        "GetInstalledCertificateIds",
        "InstallCertificate",
        "DeleteCertificate",
        "GetLog",
        "SignedUpdateFirmware",
    )
    async with raw_charger(f"{world.url}/CP-1") as charger:
        for action in actions:
            response = await world.api.post(
                f"chargers/CP-1/commands/{action}", json=COMMANDS[action]
            )
            assert (
                response.json() == {"status": "Accepted"}
                and [action, COMMANDS[action]] in charger.calls
            )
        assert await charger.call("SignCertificate", {"csr": "x"}) == {"status": "Rejected"}
        body = {"key": "SecurityProfile", "value": "2"}
        response = await world.api.post("chargers/CP-1/commands/ChangeConfiguration", json=body)
        assert response.status_code == 409
