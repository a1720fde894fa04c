"""The flags of `csms serve`, and the certificates that they name."""

import ssl
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from csms.config.errors import InputError
from csms.config.site import SiteFile
from csms.gateway.security.holders import Holder, Signed
from csms.runtime.node.site_files import check_security
from csms.runtime.services import Security


@dataclass(frozen=True)
class Settings:
    """The flags of `csms serve`."""

    database: str
    host: str = "127.0.0.1"
    port: int = 0  # any free one
    http_port: int = 0
    token: str | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_second_cert: Path | None = None  # with its key, which is of the other kind
    tls_client_ca: Path | None = None
    plain_port: int | None = None  # with TLS on the other, for chargers that have not moved to it
    signing_ca: Path | None = None
    signing_key: Path | None = None
    proof_key: Path | None = None  # see `gateway/security/proofs.py`
    public_url: str | None = None  # by which drivers' phones reach the pages
    policy: str = "planned"
    site_files: Mapping[str, Path] = field(default_factory=dict)  # by site, for reloading


def load_security(
    configs: list[SiteFile], settings: Settings
) -> tuple[ssl.SSLContext | None, Security]:
    """Raises `InputError`, also if a site needs more than the server has."""
    tls = _tls(settings)
    security = Security(
        tls=bool(tls), client_ca=bool(settings.tls_client_ca), sign=_signer(settings)
    )
    for config in configs:
        check_security(config, security)
    return tls, security


def _signer(settings: Settings) -> Callable[[str, Holder], Signed] | None:
    if not (settings.signing_ca or settings.signing_key):
        return None
    if not (settings.signing_ca and settings.signing_key):
        raise InputError("give both --signing-ca and --signing-key")
    from csms.gateway.security.certificates import Authority

    return Authority(settings.signing_ca, settings.signing_key).sign


def _tls(settings: Settings) -> ssl.SSLContext | None:
    if settings.tls_cert is None:
        if settings.tls_key or settings.tls_second_cert or settings.tls_client_ca:
            raise InputError("TLS, which security profiles 2 and 3 use, needs --tls-cert")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    # The security white paper also requires these two, which Python leaves out.
    ciphers = [cipher["name"] for cipher in context.get_ciphers()]
    context.set_ciphers(":".join([*ciphers, "AES128-GCM-SHA256", "AES256-GCM-SHA384"]))
    path = settings.tls_cert
    try:
        context.load_cert_chain(path, settings.tls_key)
        if settings.tls_second_cert:
            context.load_cert_chain(path := settings.tls_second_cert)
        if settings.tls_client_ca:
            context.load_verify_locations(path := settings.tls_client_ca)
            context.verify_mode = ssl.CERT_OPTIONAL  # each charger's profile says if it is needed
    except OSError as error:
        raise InputError(f"{path}: cannot load the certificate or its key: {error}") from None
    return context
