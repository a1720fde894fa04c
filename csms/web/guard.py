"""Every request passes through here. A route is closed unless its path is listed as open."""

from fastapi import HTTPException, Request
from fastapi.responses import JSONResponse, RedirectResponse, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from csms.web.access import COOKIE, Access

OPEN_PATHS, OPEN_FOLDERS = ("/healthz", "/login"), ("/static/", "/d/")
MAX_BODY_BYTES = 2**20
TOO_LARGE = "the body is larger than the limit of 1 MiB"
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
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        size = 0

        async def limited() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > MAX_BODY_BYTES:
                raise HTTPException(413, TOO_LARGE)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        await (self._refusal(Request(scope)) or self._app)(scope, limited, with_headers)

    def _refusal(self, request: Request) -> Response | None:
        path, access = request.scope["path"], self._access
        changes = request.method not in ("GET", "HEAD")
        if changes and request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            return _error(403, "requests from other sites are refused")
        if path in OPEN_PATHS or path.startswith(OPEN_FOLDERS):
            return None
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            if wait := access.bearers.wait_seconds(client_of(request)):
                return _error(429, "too many wrong tokens", {"Retry-After": str(wait)})
            if (role := access.token_role(token)) is None:
                access.bearers.add(client_of(request))
        else:
            role = access.cookie_role(request.cookies.get(COOKIE, ""))
            # Another site cannot make a browser add a header without asking first.
            if role and changes and "x-requested-with" not in request.headers:
                return _error(403, "a change made with the cookie needs X-Requested-With")
        if role is None:
            if path == "/":
                return RedirectResponse("/login", 303)
            return _error(401, "send Authorization: Bearer <token>", {"WWW-Authenticate": "Bearer"})
        if changes and role != "operator" and path != "/logout":
            return _error(403, "this token is read-only")
        request.state.role = role
        return None


def _error(status: int, text: str, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse({"detail": text}, status, headers)
