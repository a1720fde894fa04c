"""Signing a charger's certificate with the operator's CA (security whitepaper, A02 and A03)."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from csms.config.errors import InputError
from csms.config.text import read_bytes
from csms.gateway.security.holders import Holder, Signed, fingerprint

VALID = timedelta(days=365)
BACKDATED = timedelta(days=1)  # a charger with a slow clock would take it for not yet valid
# Both in characters, from the security whitepaper's schemas.
LONGEST_REQUEST = 5500
LONGEST_CHAIN = 10_000
# With such a name, a certificate might pass for a server's (A00.FR.511).
ADDRESS = re.compile(r".*(://|\*|::).*|\d+(\.\d+){3}|([\w-]+\.)+[a-z]{2,}|localhost")
PEM = serialization.Encoding.PEM


class Authority:
    """The operator's CA."""

    def __init__(self, certificate_file: Path, key_file: Path) -> None:
        """The first certificate in the file signs. Any others are the chain above it."""
        try:
            self._chain = x509.load_pem_x509_certificates(read_bytes(certificate_file, 1))
            may_sign = self._chain[0].extensions.get_extension_for_class(x509.BasicConstraints)
        except InputError:
            raise
        except (ValueError, x509.ExtensionNotFound):
            raise InputError(f"{certificate_file}: it is not a CA's certificate in PEM") from None
        data = read_bytes(key_file, 1)
        try:
            key = serialization.load_pem_private_key(data, None)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            raise InputError(f"{key_file}: it is not a key in PEM with no password") from None
        if not may_sign.value.ca:
            raise InputError(f"{certificate_file}: it is not a CA's certificate")
        if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
            raise InputError(f"{key_file}: chargers know only RSA and ECDSA keys")
        if key.public_key() != self._chain[0].public_key():
            raise InputError(f"{key_file}: it is not the key of {certificate_file}")
        self._key = key

    def sign(self, request: str, holder: Holder) -> Signed:
        """Nothing but the key and the common name is taken from the request."""
        public_key, name = _read_request(request, holder)
        issuer = self._chain[0]
        now = datetime.now(UTC)
        if issuer.not_valid_after_utc <= now:
            raise InputError("the CA's own certificate has expired")
        owner = issuer.subject.get_attributes_for_oid(NameOID.ORGANIZATION_NAME)
        certificate = (
            x509.CertificateBuilder()
            .subject_name(x509.Name([*owner, x509.NameAttribute(NameOID.COMMON_NAME, name)]))
            .issuer_name(issuer.subject)
            .public_key(public_key)
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - BACKDATED)
            .not_valid_after(min(now + VALID, issuer.not_valid_after_utc))
            .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
            .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH]), critical=False)
            .add_extension(
                x509.SubjectAlternativeName([x509.UniformResourceIdentifier(holder.urn)]),
                critical=False,
            )
            .add_extension(
                x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key()),
                critical=False,
            )
            .sign(self._key, hashes.SHA256())
        )
        above = [each for each in self._chain if each.issuer != each.subject]  # it has the root
        chain = "".join(each.public_bytes(PEM).decode() for each in [certificate, *above])
        if len(chain) > LONGEST_CHAIN:
            raise InputError("the chain is longer than OCPP allows")
        return Signed(chain, fingerprint(certificate.public_bytes(serialization.Encoding.DER)))


def _read_request(
    request: str, holder: Holder
) -> tuple[rsa.RSAPublicKey | ec.EllipticCurvePublicKey, str]:
    if len(request) > LONGEST_REQUEST:
        raise InputError("the request is longer than OCPP allows")
    try:
        parsed = x509.load_pem_x509_csr(request.encode(errors="replace"))
        signed = parsed.is_signature_valid
        key = parsed.public_key()
        names = [each.value for each in parsed.subject.get_attributes_for_oid(NameOID.COMMON_NAME)]
    except (ValueError, TypeError, UnsupportedAlgorithm, x509.InvalidVersion):
        raise InputError("it is not a certificate request in PEM") from None
    if not signed:
        raise InputError("the request's signature is wrong")
    if len(names) != 1 or (name := str(names[0])) not in holder.common_names:
        raise InputError(
            "the request's common name is not the charger's id, nor the serial number in its boot "
            "or its serial_number"
        )
    if name != holder.charger and ADDRESS.fullmatch(name):
        raise InputError("its serial number looks like a server's address")
    if isinstance(key, rsa.RSAPublicKey) and key.key_size >= 2048:
        return key, name
    if isinstance(key, ec.EllipticCurvePublicKey) and key.key_size >= 224:
        return key, name
    raise InputError("its key is not RSA of 2,048 bits or more, or ECDSA of 224 or more")
