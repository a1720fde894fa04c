"""Every request passes through here. A route is closed unless its path is listed as open."""

from fastapi import HTTPException, Request
from fastapi.responses import JSONResponse, RedirectResponse, Response
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from csms.operations.actors import ANYBODY, OPERATOR, VIEWER, Actor, Right
from csms.web.access import COOKIE, Access, Role

OPEN_PATHS = "/healthz", "/login"
OPEN_FOLDERS = "/static/", "/d/"
ACTORS: dict[Role, Actor] = {"operator": OPERATOR, "viewer": VIEWER}
MAX_BODY_BYTES = 2**20
TOO_LARGE = "the body is larger than the limit of 1 MiB"
MAX_BODY_VALUES = 100_000  # of JSON, counted as commas and opening brackets
TOO_MANY = f"the body has more than the limit of {MAX_BODY_VALUES:,} values"
UPLOADS = ("/tags",)  # files, which have limits of their own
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
        headers = Headers(scope=scope)
        is_json = "json" in headers.get("content-type", "json").lower() and not scope[
            "path"
        ].endswith(UPLOADS)

        async def limited() -> Message:
            nonlocal size, values
            message = await receive()
            size += len(body := message.get("body", b""))
            if size > MAX_BODY_BYTES:
                raise HTTPException(413, TOO_LARGE)
            values += sum(map(body.count, b",[{")) if is_json else 0
            if values > MAX_BODY_VALUES:
                raise HTTPException(413, TOO_MANY)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        await (self._refusal(Request(scope)) or self._app)(scope, limited, with_headers)

    def _refusal(self, request: Request) -> Response | None:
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
        # The door decides on rights. This only spares reading a body that it would refuse.
        if changes and Right.OPERATE not in ACTORS[role].rights and path != "/logout":
            return _error(403, "this token is read-only")
        request.state.role = role
        request.state.actor = ACTORS[role]
        return None


def _error(status: int, text: str, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse({"detail": text}, status, headers)
