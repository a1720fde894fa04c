"""Whose a certificate is. A charger is known by its site and its id, not by its id alone."""

import hashlib
from collections.abc import Collection
from typing import Any, NamedTuple
from urllib.parse import quote

URN = "urn:taper:charger:"


class Holder(NamedTuple):
    """A charger, as a certificate may name it."""

    site: str
    charger: str
    serial_numbers: Collection[str] = ()

    @property
    def urn(self) -> str:
        """Taper writes it into each certificate that it signs."""
        return f"{URN}{quote(self.site, safe='')}:{quote(self.charger, safe='')}"

    @property
    def common_names(self) -> set[str]:
        """The whitepaper asks for the serial number (A00.FR.511), and many chargers use the id."""
        return {self.charger, *self.serial_numbers}


class Signed(NamedTuple):
    """A new certificate."""

    chain: str
    fingerprint: str


class Shown(NamedTuple):
    """A certificate that TLS has found to be from a trusted CA."""

    fingerprint: str
    common_names: set[str]
    units: set[str]  # an operator's own CA may name the site there
    urns: set[str]

    @staticmethod
    def of(tls: Any) -> "Shown | None":
        if not (certificate := tls.getpeercert()):
            return None
        subject = [each for part in certificate.get("subject", ()) for each in part]
        others = certificate.get("subjectAltName", ())
        return Shown(
            fingerprint(tls.getpeercert(binary_form=True)),
            common_names={value for key, value in subject if key == "commonName"},
            units={value for key, value in subject if key == "organizationalUnitName"},
            urns={value for key, value in others if key == "URI" and value.startswith(URN)},
        )


class Tls(NamedTuple):
    """That a connection is encrypted."""

    certificate: Shown | None

    @staticmethod
    def of(tls: Any) -> "Tls | None":
        return None if tls is None else Tls(Shown.of(tls))


def fingerprint(der: bytes) -> str:
    return hashlib.sha256(der).hexdigest()
