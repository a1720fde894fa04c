"""One request to a price service. No message repeats its address, which may hold a key."""

import asyncio
import functools
import ipaddress
import logging
import ssl
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any, NamedTuple

import httpx
import orjson

MAX_MB = 8
TIMEOUT_SECONDS = 30
LIMITED_SECONDS = 600  # if a service says "too many" and not for how long; ENTSO-E bans for this

for library in "httpx", "httpcore":
    logging.getLogger(library).setLevel(logging.CRITICAL)  # it would quote the address


class FetchError(Exception):
    """Its text is for the operator."""

    def __init__(self, text: str, wait_seconds: float = 0.0) -> None:
        super().__init__(text)
        self.wait_seconds = wait_seconds


class Reply(NamedTuple):
    """Any that is not a refusal for asking too often."""

    status: int
    body: bytes

    def check(self) -> None:
        if self.status in (401, 403):
            raise FetchError(f"it refuses the request (HTTP {self.status}); is a key wrong?")
        if self.status != 200:
            raise FetchError(f"it answers with HTTP {self.status}")

    def json(self) -> Any:
        self.check()
        try:
            return orjson.loads(self.body.removeprefix(b"\xef\xbb\xbf"))
        except orjson.JSONDecodeError:
            raise FetchError("its answer is not JSON") from None


async def get(
    address: str, query: Mapping[str, str] | None = None, headers: Mapping[str, str] | None = None
) -> Reply:
    """What the address's own query gives stays as it is."""
    try:
        url = httpx.URL(address)
        if added := {key: value for key, value in (query or {}).items() if key not in url.params}:
            url = url.copy_merge_params(added)
        client = httpx.AsyncClient(
            verify=await asyncio.to_thread(_trusted_roots),
            trust_env=not _is_this_machine(url.host),
            follow_redirects=not headers,  # which may be keys
            timeout=TIMEOUT_SECONDS,
            headers={"User-Agent": f"Taper/{version('taper-csms')}", **(headers or {})},
        )
        async with asyncio.timeout(TIMEOUT_SECONDS), client, client.stream("GET", url) as response:
            if response.status_code == 429:
                raise FetchError("it has had too many requests", _wait_seconds(response.headers))
            body = bytearray()
            async for part in response.aiter_bytes():
                body += part
                if len(body) > MAX_MB * 2**20:
                    raise FetchError(f"its answer is larger than the limit of {MAX_MB} MiB")
            return Reply(response.status_code, bytes(body))
    except (TimeoutError, httpx.TimeoutException):
        raise FetchError(f"it has not answered within {TIMEOUT_SECONDS} s") from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            raise FetchError("its certificate is not trusted") from None
        raise FetchError(f"it cannot be reached ({type(error).__name__})") from None


@functools.cache
def _trusted_roots() -> ssl.SSLContext:
    return httpx.create_ssl_context()


def _is_this_machine(host: str) -> bool:
    """Then no proxy is asked."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _wait_seconds(headers: httpx.Headers) -> float:
    text = headers.get("retry-after") or headers.get("x-retry-in") or ""  # the second is aWATTar's
    try:
        return (
            int(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
        )
    except ValueError:
        return LIMITED_SECONDS
