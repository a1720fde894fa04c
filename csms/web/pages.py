"""The dashboard's pages, and logging in and out."""

from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import jinja2
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, HTMLResponse

from csms.operations.inputs import Body
from csms.web.access import COOKIE, COOKIE_SECONDS, Access
from csms.web.guard import client_of

STATIC = Path(__file__).with_name("static")
# The dashboard names them all at once, so that the browser need not find them one by one.
MODULES = sorted(path.relative_to(STATIC).as_posix() for path in STATIC.glob("*/*.js"))

router = APIRouter(include_in_schema=False)
_templates = jinja2.Environment(loader=jinja2.PackageLoader("csms.web"), autoescape=True)


class LogIn(Body):
    """The log-in form."""

    token: str


def page(name: str, **values: object) -> Response:
    return HTMLResponse(_templates.get_template(f"{name}.html").render(values))


@router.get("/")
async def dashboard(request: Request) -> Response:
    return page("dashboard", role=request.state.role, ocpp=request.app.state.ocpp, modules=MODULES)


@router.get("/login")
async def login_page() -> Response:
    return page("login")


@router.post("/login", status_code=204)
async def log_in(request: Request, response: Response, body: LogIn) -> None:
    access: Access = request.app.state.access
    if wait := access.logins.wait_seconds(client_of(request)):
        raise HTTPException(429, f"Too many tries. Wait {wait} s.", {"Retry-After": str(wait)})
    if (role := access.token_role(body.token)) is None:
        access.logins.add(client_of(request))
        raise HTTPException(401, "That token is not right.")
    response.set_cookie(
        COOKIE,
        access.cookie(role),
        max_age=COOKIE_SECONDS,
        httponly=True,
        samesite="strict",
        # A browser would not send a Secure cookie back over plain HTTP.
        secure="https" in (request.url.scheme, request.headers.get("x-forwarded-proto")),
    )


@router.post("/logout", status_code=204)
async def log_out(request: Request, response: Response) -> None:
    request.app.state.access.end(request.cookies.get(COOKIE, ""))
    response.delete_cookie(COOKIE)


@router.get("/api/docs")
async def api_docs() -> Response:
    return page("docs")


@router.get("/api/docs/{name}")
async def swagger_asset(name: Literal["swagger-ui-bundle.js", "swagger-ui.css"]) -> Response:
    package = find_spec("swagger_ui")
    assert package and package.origin
    return FileResponse(Path(package.origin).parent / "static" / name)
