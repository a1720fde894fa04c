"""A charger's request to have its key signed, and a server that signs it."""

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from csms.server import Settings
from testbed.sites import TOKEN

PEM = serialization.Encoding.PEM


def request_for(name, key, *extensions):
    builder = x509.CertificateSigningRequestBuilder().subject_name(
        x509.Name.from_rfc4514_string(name)
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    return builder.sign(key, hashes.SHA256()).public_bytes(PEM).decode()


def for_every_profile(files, folder, plain_port):
    return Settings(
        f"sqlite:///{folder}/taper.db",
        token=TOKEN,
        tls_cert=files.server,
        tls_client_ca=files.ca,
        plain_port=plain_port,
        signing_ca=files.ca,
        signing_key=files.key,
    )
