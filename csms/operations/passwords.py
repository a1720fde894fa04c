"""Users' passwords, hashed with argon2id."""

import asyncio
import contextlib
import unicodedata
from concurrent.futures import ThreadPoolExecutor

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

_hasher = PasswordHasher()
# One at a time: each takes 64 MiB, and no query should wait behind a crowd of guesses.
_thread = ThreadPoolExecutor(1, "user-passwords")


async def hashed(password: str) -> str:
    return await asyncio.get_running_loop().run_in_executor(_thread, _hasher.hash, _bytes(password))


async def matches(password: str, password_hash: str | None) -> bool:
    """With no hash it takes as long, so that the time does not tell which users there are."""
    if password_hash is None:
        await hashed(password)
        return False
    with contextlib.suppress(VerificationError, InvalidHashError):
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(_thread, _hasher.verify, password_hash, _bytes(password))
    return False


def _bytes(password: str) -> bytes:
    """Keyboards differ in how they compose an accent."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")
