"""Proof that a password has matched its hash, so that it need not be hashed again at each start.

A proof is quick to check, and so would be quick to guess against. It is made with a key that is
kept apart from the database and its backups.
"""

import hmac
import logging
import os
import secrets
import tempfile
from functools import cached_property
from pathlib import Path

logger = logging.getLogger("csms")

KEY_BYTES = 32


class Proofs:
    """The key's file is made when it is first needed."""

    def __init__(self, key_file: Path | None) -> None:
        """With none, proofs last until the process ends."""
        self._key_file = key_file

    def of(self, password: bytes, hashed: str) -> str:
        return hmac.digest(self._key, hashed.encode() + b":" + password, "sha256").hex()

    @cached_property
    def _key(self) -> bytes:
        fresh = secrets.token_hex(KEY_BYTES).encode()
        if (path := self._key_file) is None:
            return fresh
        try:
            if not path.exists():
                _create(path, fresh)
            if len(key := path.read_bytes().strip()) >= KEY_BYTES:
                return key
            why = f"it has fewer than {KEY_BYTES} bytes"
        except OSError as error:
            why = error.strerror or str(error)
        text = "Every password will be hashed again at the next start. See --proof-key."
        logger.warning("%s cannot be used as a key: %s. %s", path, why, text)
        return fresh


def _create(path: Path, key: bytes) -> None:
    """Whole or not at all, and for its owner alone. Another worker may be doing the same."""
    with tempfile.NamedTemporaryFile(dir=path.parent) as file:
        file.write(key + b"\n")
        file.flush()
        os.fsync(file.fileno())
        try:
            os.link(file.name, path)
        except FileExistsError:
            return
