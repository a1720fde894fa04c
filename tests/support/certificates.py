"""A charger's request to have its key signed."""

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

PEM = serialization.Encoding.PEM


def request_for(name, key, *extensions):
    builder = x509.CertificateSigningRequestBuilder().subject_name(
        x509.Name.from_rfc4514_string(name)
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    return builder.sign(key, hashes.SHA256()).public_bytes(PEM).decode()
