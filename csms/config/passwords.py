"""Chargers' passwords, in the clear or hashed."""

import contextlib
import hashlib
import hmac
import secrets

HASH_PATTERN = r"^pbkdf2-sha256\$[1-9][0-9]{0,6}\$[0-9a-f]{32}\$[0-9a-f]{64}$"
# Low for a password hash: thousands of chargers reconnect at once, and their keys are random.
ROUNDS = 20_000


def hash_password(password: str) -> str:
    salt = secrets.token_bytes(16)
    digest = hashlib.pbkdf2_hmac("sha256", password.encode(), salt, ROUNDS)
    return f"pbkdf2-sha256${ROUNDS}${salt.hex()}${digest.hex()}"


def matches_plain(given: bytes, password: str) -> bool:
    """OCPP-J 6.2.2: a key that is configured as hex may be sent as raw bytes."""
    forms = [password.encode()]
    with contextlib.suppress(ValueError):
        forms.append(bytes.fromhex(password) or forms[0])
    return any(hmac.compare_digest(given, form) for form in forms)


def matches_hash(given: bytes, hashed: str) -> bool:
    _, rounds, salt, digest = hashed.split("$")
    return any(
        hmac.compare_digest(
            hashlib.pbkdf2_hmac("sha256", form, bytes.fromhex(salt), int(rounds)).hex(), digest
        )
        for form in (given, given.hex().encode(), given.hex().upper().encode())
    )
