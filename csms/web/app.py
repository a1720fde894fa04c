"""The web application, put together."""

from importlib.metadata import version
from pathlib import Path

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError
from csms.config.text import printable
from csms.operations import inputs
from csms.runtime.node.node import Node
from csms.web import chargers, drivers, monitoring, months, pages, sessions, sites, tags
from csms.web.access import Access
from csms.web.guard import Guard


def create_app(node: Node, access: Access, ocpp_scheme: str, ocpp_port: int) -> FastAPI:
    app = FastAPI(
        title="Taper",
        version=version("taper-csms"),
        description='Send `Authorization: Bearer <token>`. Errors are `{"detail": "…"}`, and '
        'lists are `{"items": […], "next": <URL or null>}`.',
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
        dependencies=[Depends(sites.forget_live_view)],
    )
    app.state.node, app.state.access = node, access
    app.state.ocpp = {"scheme": ocpp_scheme, "port": ocpp_port}
    for module in sites, sessions, chargers, tags, months, drivers, monitoring, pages:
        app.include_router(module.router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.add_middleware(Guard, access=access)
    for kind in InputError, RequestValidationError, SQLAlchemyError:
        app.add_exception_handler(kind, _explain)
    return app


async def _explain(_: Request, error: Exception) -> Response:
    if isinstance(error, SQLAlchemyError):
        return JSONResponse({"detail": "the database cannot be read just now"}, 503)
    text = (
        inputs.describe(error.errors()) if isinstance(error, RequestValidationError) else str(error)
    )
    return JSONResponse({"detail": printable(text.replace("\n", "; "), 1000)}, 422)
