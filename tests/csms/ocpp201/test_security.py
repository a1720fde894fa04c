"""Security profiles 1 to 3 in 2.0.1."""

import ssl

import pytest
import trustme
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from websockets.exceptions import InvalidStatus

from csms.gateway.v201.raw import COMMANDS
from csms.runtime.clock import ManualClock
from csms.server import Settings, running
from testbed.site_driver import client
from testbed.sites import MONDAY, make_site
from testbed.waiting import free_port, until
from tests.support.certificates import PEM, for_every_profile, request_for
from tests.support.raw import raw_charger


def station(url, **options):
    return raw_charger(url, subprotocols=["ocpp2.0.1"], **options)


async def refused(url, **options):
    with pytest.raises(InvalidStatus, match="401"):
        async with station(url, **options):
            pass


async def test_from_a_password_in_the_clear_to_a_certificate(files, tmp_path):
    config, port = make_site(1, each={"password": "first", "security_profile": 1}), free_port()
    settings = for_every_profile(files, tmp_path, port)
    tls, key = ssl.create_default_context(cafile=files.ca), ec.generate_private_key(ec.SECP256R1())
    async with (
        running([config], settings, ManualClock(MONDAY)) as server,
        client(server.http_port, tls) as api,
    ):

        async def move_to(profile):
            data = COMMANDS["SetNetworkProfile"]["connectionData"] | {"securityProfile": profile}
            body = {"configurationSlot": 1, "connectionData": data}
            return (
                await api.post("chargers/CP-1/commands/SetNetworkProfile", json=body)
            ).status_code

        async with station(f"ws://CP-1:first@127.0.0.1:{port}/CP-1") as first:
            taken = {"setVariableResult": [{"attributeStatus": "Accepted"}]}
            first.answer = lambda action, _: action == "SetVariables" and taken
            await first.call("Heartbeat", {})
            password = (await api.post("chargers/CP-1/password")).json()["password"]
            assert await move_to(2) == 200
        await server.node.sites["depot"].journal.committed()
        frames = (await api.get("chargers/CP-1/messages")).text
        assert "BasicAuthPassword" in frames and password not in frames
        plain = f"ws://CP-1:{password}@127.0.0.1:{port}/CP-1"
        secure = f"wss://CP-1:{password}@127.0.0.1:{server.port}/CP-1"
        await refused(plain.replace(password, "first"))
        async with station(secure, ssl=tls) as second:
            await refused(plain)
            assert await move_to(1) == 409
            request = {"csr": request_for("CN=CP-1", key)}
            for_a_car = request | {"certificateType": "V2GCertificate"}
            assert await second.call("SignCertificate", for_a_car) == {"status": "Rejected"}
            assert await second.call("SignCertificate", request) == {"status": "Accepted"}
            (signed,) = await until(
                lambda: [p for a, p in second.calls if a == "CertificateSigned"]
            )
            assert await move_to(3) == 200
        private = key.private_bytes(
            PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        (own := tmp_path / "own.pem").write_text(signed["certificateChain"] + private.decode())
        with_certificate = ssl.create_default_context(cafile=files.ca)
        with_certificate.load_cert_chain(own)
        async with station(f"wss://127.0.0.1:{server.port}/CP-1", ssl=with_certificate):
            await refused(secure, ssl=tls)


async def test_a_charger_may_know_only_rsa_or_only_ecdsa(files, tmp_path):
    authority = trustme.CA(key_type=trustme.KeyType.RSA)
    issued = authority.issue_cert("127.0.0.1", key_type=trustme.KeyType.RSA)
    issued.private_key_and_cert_chain_pem.write_to_path(second := tmp_path / "rsa.pem")
    settings = Settings(
        f"sqlite:///{tmp_path}/taper.db", tls_cert=files.server, tls_second_cert=second
    )
    async with running([make_site(1)], settings, ManualClock(MONDAY)) as server:
        for cipher in "ECDHE-ECDSA-AES128-GCM-SHA256", "AES128-GCM-SHA256":
            tls = ssl.create_default_context(cafile=files.ca)
            authority.configure_trust(tls)
            tls.maximum_version = ssl.TLSVersion.TLSv1_2
            tls.set_ciphers(cipher)
            async with station(f"wss://127.0.0.1:{server.port}/CP-1", ssl=tls) as connected:
                assert connected.socket.transport.get_extra_info("cipher")[0] == cipher
