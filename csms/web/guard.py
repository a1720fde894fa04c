"""Every request passes through here. A route is closed unless its path is listed as open."""

import hashlib
import re
from itertools import accumulate

from fastapi import HTTPException, Request
from fastapi.responses import JSONResponse, RedirectResponse, Response
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from csms.files.table import MAX_MB
from csms.operations.actors import ANYBODY, Right
from csms.operations.errors import UnavailableError
from csms.web.access import COOKIE, Access

OPEN_PATHS = "/healthz", "/login"
OPEN_FOLDERS = "/static/", "/d/"
MAX_BODY_MB = 1
MAX_BODY_VALUES = 100_000  # of JSON, counted as commas and opening brackets
TOO_MANY = f"the body has more than the limit of {MAX_BODY_VALUES:,} values"
MAX_BODY_DEPTH = 20
TOO_DEEP = f"the body is nested more than {MAX_BODY_DEPTH} deep"
NOT_A_BRACKET = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.S)
UPLOAD = re.compile(r"/api/sites/[^/]+/(tags|timetable|history)")  # a file, and not JSON
UPLOAD_MB = {"tags": MAX_BODY_MB, "timetable": 8, "history": MAX_MB}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",  # a driver's link is a key
    "Cache-Control": "no-store",
}


def client_of(request: Request) -> str:
    return request.client.host if request.client else ""


class Guard:
    """Finds out who is asking, limits the body, and adds the security headers."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        size = 0
        values = 0
        json = bytearray()
        headers = Headers(scope=scope)
        upload = UPLOAD.fullmatch(scope["path"])
        most_mb = UPLOAD_MB[upload[1]] if upload else MAX_BODY_MB
        is_json = "json" in headers.get("content-type", "json").lower() and not upload

        async def limited() -> Message:
            nonlocal size, values
            message = await receive()
            size += len(body := message.get("body", b""))
            if size > most_mb * 2**20:
                raise HTTPException(413, f"the body is larger than the limit of {most_mb} MiB")
            values += sum(map(body.count, b",[{")) if is_json else 0
            if values > MAX_BODY_VALUES:
                raise HTTPException(413, TOO_MANY)
            if is_json:
                json.extend(body)
                if not message.get("more_body") and _depth(json) > MAX_BODY_DEPTH:
                    raise HTTPException(400, TOO_DEEP)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        try:
            refusal = await self._refusal(Request(scope))
        except UnavailableError as error:
            refusal = _error(503, str(error))
        await (refusal or self._app)(scope, limited, with_headers)

    async def _refusal(self, request: Request) -> Response | None:
        path = request.scope["path"]
        access = self._access
        changes = request.method not in ("GET", "HEAD")
        if changes and request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            return _error(403, "requests from other sites are refused")
        if path in OPEN_PATHS or path.startswith(OPEN_FOLDERS):
            request.state.actor = ANYBODY
            return None
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            if wait := access.bearers.wait_seconds(client_of(request)):
                return _error(429, "too many wrong tokens", {"Retry-After": str(wait)})
            guess = hashlib.sha256(token.encode()).hexdigest()
            access.bearers.add_once(client_of(request), guess)
            if actor := await access.of_token(token):
                access.bearers.see_right(client_of(request), guess)
        else:
            actor = await access.of_cookie(request.cookies.get(COOKIE, ""))
            actor = actor and actor.by("pages")
            # Another site cannot make a browser add a header without asking first.
            if actor and changes and "x-requested-with" not in request.headers:
                return _error(403, "a change made with the cookie needs X-Requested-With")
        if actor is None:
            if path == "/":
                return RedirectResponse("/login", 303)
            return _error(401, "send Authorization: Bearer <token>", {"WWW-Authenticate": "Bearer"})
        # The door decides on rights. This only spares reading a body that it would refuse.
        needs = Right.OWN_ACCOUNT if path.startswith("/api/users/") else Right.OPERATE
        if changes and needs not in actor.rights and path != "/logout":
            return _error(403, f"this {'user' if actor.is_user else 'token'} is read-only")
        request.state.actor = actor
        return None


def _depth(json: bytearray) -> int:
    brackets = NOT_A_BRACKET.sub(b"", json)[: 2 * MAX_BODY_VALUES]
    return max(accumulate(1 if each in b"[{" else -1 for each in brackets), default=0)


def _error(status: int, text: str, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse({"detail": text}, status, headers)
