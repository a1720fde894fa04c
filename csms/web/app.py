"""The web application, put together."""

from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError
from csms.config.text import printable
from csms.operations import errors, inputs
from csms.operations.door import Door
from csms.web import pages
from csms.web.access import Access
from csms.web.guard import Guard
from csms.web.routes import (
    chargers,
    commands,
    departures,
    dimming,
    drivers,
    monitoring,
    months,
    sessions,
    sites,
    tag_links,
    tags,
    users,
)

ROUTERS = [
    module.router
    for module in (
        sites,
        sessions,
        chargers,
        commands,
        tags,
        departures,
        dimming,
        months,
        drivers,
        tag_links,
        users,
        monitoring,
        pages,
    )
]
STATUSES: dict[type[Exception], int] = {
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.ChargerRefusedError: 502,
    errors.UnavailableError: 503,
    errors.ChargerSilentError: 504,
}
LONGEST_DETAIL = 1000  # in characters


def create_app(
    door: Door, access: Access, ocpp_scheme: str, ocpp_port: int, public_url: str | None
) -> FastAPI:
    app = FastAPI(
        title="Taper",
        version=version("taper-csms"),
        description='Send `Authorization: Bearer <token>`. Errors are `{"detail": "…"}`, and '
        'lists are `{"items": […], "next": <URL or null>}`.',
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.state.door = door
    app.state.access = access
    app.state.ocpp = {"scheme": ocpp_scheme, "port": ocpp_port}
    app.state.public_url = public_url
    for router in ROUTERS:
        app.include_router(router)
    app.mount("/static", StaticFiles(directory=pages.STATIC))
    app.add_middleware(Guard, access=access)
    for kind in errors.OperationError, InputError, RequestValidationError, SQLAlchemyError:
        app.add_exception_handler(kind, _explain)
    return app


async def _explain(_: Request, error: Exception) -> Response:
    if isinstance(error, errors.TooOftenError):
        return JSONResponse({"detail": str(error)}, 429, {"Retry-After": str(error.wait_seconds)})
    if isinstance(error, errors.OperationError):
        return JSONResponse({"detail": str(error)}, STATUSES[type(error)])
    if isinstance(error, SQLAlchemyError):
        return JSONResponse({"detail": "the database cannot be read just now"}, 503)
    text = (
        inputs.describe(error.errors()) if isinstance(error, RequestValidationError) else str(error)
    )
    return JSONResponse({"detail": printable(text.replace("\n", "; "), LONGEST_DETAIL)}, 422)
