"""The dashboard's pages, and logging in and out."""

from importlib.util import find_spec
from pathlib import Path
from typing import Literal, Self

import jinja2
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, HTMLResponse
from pydantic import Field, model_validator

from csms.operations.actors import Actor, Right
from csms.operations.inputs import Body
from csms.web.access import COOKIE, COOKIE_SECONDS, Access
from csms.web.guard import client_of

STATIC = Path(__file__).with_name("static")
# The dashboard names them all at once, so that the browser need not find them one by one.
MODULES = sorted(
    path.relative_to(STATIC).as_posix()
    for path in STATIC.glob("*/*.js")
    if path.parent.name != "driver"
)

router = APIRouter(include_in_schema=False)
_templates = jinja2.Environment(loader=jinja2.PackageLoader("csms.web"), autoescape=True)


class LogIn(Body):
    """A name and a password, or else a token that people share."""

    name: str | None = Field(None, max_length=200)
    password: str = Field("", max_length=1024)
    token: str | None = None

    @model_validator(mode="after")
    def _is_filled_in(self) -> Self:
        if self.name is None and self.token is None:
            raise ValueError("give a name and a password, or a token")
        return self


def page(name: str, **values: object) -> Response:
    return HTMLResponse(_templates.get_template(f"{name}.html").render(values))


def drivers_page(script: Literal["connector", "own"], is_valid: bool) -> Response:
    """It chooses among the languages itself, by the browser's list."""
    languages = sorted(path.stem for path in STATIC.glob("languages/*.json"))
    response = page("driver", script=script, languages=languages)
    response.status_code = 200 if is_valid else 404
    return response


@router.get("/")
async def dashboard(request: Request) -> Response:
    actor: Actor = request.state.actor
    about = {
        "user": actor.name if actor.is_user else None,
        "operates": Right.OPERATE in actor.rights,
        "administers": Right.ADMINISTER in actor.rights,
        "everySite": actor.sites is None,
        "ocpp": request.app.state.ocpp,
        "publicUrl": request.app.state.public_url,
    }
    return page("dashboard", about=about, modules=MODULES)


@router.get("/login")
async def login_page(request: Request) -> Response:
    return page("login", has_users=await request.app.state.access.has_users())


@router.post("/login", status_code=204)
async def log_in(request: Request, response: Response, body: LogIn) -> None:
    access: Access = request.app.state.access
    with access.guess(client_of(request), body.name):
        if body.name is not None:
            if (login := await access.user_login(body.name, body.password)) is None:
                raise HTTPException(401, "That name and password do not match.")
        elif (login := access.shared_login(body.token or "")) is None:
            raise HTTPException(401, "That token is not right.")
    response.set_cookie(
        COOKIE,
        access.cookie(login),
        max_age=COOKIE_SECONDS,
        httponly=True,
        samesite="strict",
        # A browser would not send a Secure cookie back over plain HTTP.
        secure="https" in (request.url.scheme, request.headers.get("x-forwarded-proto")),
    )


@router.post("/logout", status_code=204)
async def log_out(request: Request, response: Response) -> None:
    if request.state.actor.via == "pages":
        await request.app.state.access.end(request.cookies[COOKIE])
    response.delete_cookie(COOKIE)


@router.get("/api/docs")
async def api_docs() -> Response:
    return page("docs")


@router.get("/api/docs/{name}")
async def swagger_asset(name: Literal["swagger-ui-bundle.js", "swagger-ui.css"]) -> Response:
    package = find_spec("swagger_ui")
    assert package and package.origin
    return FileResponse(Path(package.origin).parent / "static" / name)
