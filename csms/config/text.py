"""Read text as editors and spreadsheets save it."""

import codecs
import logging
from pathlib import Path

from csms.config.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(0x80, 0x100)}


def read_bytes(path: Path, max_mb: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(max_mb * 2**20 + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > max_mb * 2**20:
        raise InputError(f"{path}: the file is larger than the limit of {max_mb} MiB")
    return data


def decode(path: Path, data: bytes) -> str:
    """UTF-8, -16 or -32, else Windows-1252. Lines end in \\n."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path}: damaged {encoding} text; save it as UTF-8") from None
        text = data.decode(errors="surrogateescape").translate(WINDOWS_1252)
        logging.getLogger("csms").warning(
            "%s, line %d: not UTF-8, so read as Windows-1252. If names look wrong, save as UTF-8.",
            path,
            data.count(b"\n", 0, error.start) + 1,
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def printable(text: str, longest: int = 255) -> str:
    """Outside text made safe for logs, terminals and every database."""
    text = text[:longest]
    return text if text.isprintable() else "".join(c if c.isprintable() else "\ufffd" for c in text)
