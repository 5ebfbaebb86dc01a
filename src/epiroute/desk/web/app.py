"""The web application."""

import json
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Depends, FastAPI, Request, params
from fastapi.responses import Response
from fastapi.security import HTTPBearer

from epiroute import __version__
from epiroute.desk.desk import Desk
from epiroute.desk.drivers.catalogues import PHONE_SOURCES
from epiroute.desk.store.tokens import Token
from epiroute.desk.web import (
    backup_routes,
    case_routes,
    download_progress,
    driver_routes,
    editing_routes,
    open_call_routes,
    outbreak_routes,
    plan_routes,
    record_routes,
    timeline_routes,
    token_routes,
)
from epiroute.desk.web.context import in_local_time
from epiroute.desk.web.guard import API, Guard
from epiroute.desk.web.manual import add_manual
from epiroute.desk.web.problems import Problem, answer_errors
from epiroute.export.formats import FORMATS
from epiroute.export.page.catalogues import PAGE_SOURCES, served_catalogues, translated_languages
from epiroute.export.page.render import LEAFLET, STATIC
from epiroute.text.browser import browser_catalogue

_OWN_STATIC = Path(__file__).parents[1] / "static"
_DRIVER_STATIC = Path(__file__).parents[1] / "drivers" / "static"
# Not from `mimetypes`, which on Windows asks the registry and may call a script plain text.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_DESK_SOURCES = (*PAGE_SOURCES, "desk/static/", "export/formats.py")
_REFUSED = {"model": Problem, "description": "Refused; nothing was done."}


def create_app(
    desk: Desk, *, names: Iterable[str] = (), any_address: bool = False, public_url: str | None = None
) -> FastAPI:
    """`names` and `any_address` say which Host headers it answers to, besides loopback's."""
    app = bare_app(
        "epiroute crisis desk",
        "Positions are lon, lat on WGS84. A viewer's token may only GET. "
        "A driver's token reaches only /driver, and no other token does.",
    )
    app.state.desk = desk
    app.state.download_tickets = download_progress.Tickets()
    app.state.public_url = public_url
    for routes in (
        driver_routes,  # Routes are tried in turn, and most requests come from phones.
        outbreak_routes,
        case_routes,
        plan_routes,
        download_progress,
        record_routes,
        editing_routes,
        timeline_routes,
        open_call_routes,
        token_routes,
        backup_routes,
    ):
        add_routes(app, routes.router, Depends(in_local_time))
    add_page_and_guard(app, desk.holder, names, any_address)
    return app


def bare_app(title: str, description: str) -> FastAPI:
    app = FastAPI(
        title=title,
        version=__version__,
        description=description,
        docs_url=None,  # Both of these pages would load scripts from the internet.
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    answer_errors(app)
    return app


def add_routes(app: FastAPI, router: APIRouter, *dependencies: params.Depends) -> None:
    described = Depends(HTTPBearer(auto_error=False))  # For /openapi.json; the guard does the checking.
    app.include_router(
        router, prefix=API, dependencies=[described, *dependencies], responses={"4XX": _REFUSED}
    )


def add_page_and_guard(
    app: FastAPI,
    holder: Callable[[str], Token | None],
    names: Iterable[str],
    any_address: bool,
    streamed: Iterable[str] = (),
) -> None:
    files = _page_files()

    async def page_file(request: Request) -> Response:
        content, media_type = files[request.scope["path"]]
        return Response(content, media_type=media_type)

    for path in files:
        app.add_route(path, page_file, include_in_schema=False)
    catalogues = {
        f"/static/{folder}/{code}.json": (code, sources)
        for folder, sources in (("text", _DESK_SOURCES), ("driver/text", PHONE_SOURCES))
        for code in translated_languages()
    }

    def catalogue_file(request: Request) -> Response:
        return Response(_catalogue_file(*catalogues[request.scope["path"]]), media_type="application/json")

    for path in catalogues:
        app.add_route(path, catalogue_file, include_in_schema=False)
    public = [*files, *catalogues, *add_manual(app), "/openapi.json"]
    app.add_middleware(
        Guard, holder=holder, public=public, names=names, any_address=any_address, streamed=streamed
    )


def _page_files() -> dict[str, tuple[bytes, str]]:
    """Read the page once, so that no request ever names a path on the disk."""
    paths = {"/": _OWN_STATIC / "index.html"}
    # A service worker serves only the pages below its own address.
    paths |= {"/driver/": _DRIVER_STATIC / "index.html", "/driver/worker.js": _DRIVER_STATIC / "worker.js"}
    paths |= {f"/static/leaflet/{name}": LEAFLET / name for name in ("leaflet.js", "leaflet.css")}
    for name, folder in (("map", STATIC), ("desk", _OWN_STATIC), ("driver", _DRIVER_STATIC)):
        paths |= {
            f"/static/{name}/{path.name}": path for path in folder.iterdir() if path.suffix in (".js", ".css")
        }
    files = {url: (path.read_bytes(), _MEDIA_TYPES[path.suffix]) for url, path in paths.items()}
    files["/static/desk/formats.js"] = (_formats_module(), _MEDIA_TYPES[".js"])
    files["/static/map/catalogues.js"] = (served_catalogues().encode(), _MEDIA_TYPES[".js"])
    return files


@cache
def _catalogue_file(language: str, sources: tuple[str, ...]) -> bytes:
    return json.dumps(browser_catalogue(language, *sources), ensure_ascii=False).encode()


def _formats_module() -> bytes:
    """Return the output formats as a JavaScript module, for the download dialog."""
    formats = [
        {"name": name, "label": each.label, "bySite": each.by_site, "forDrivers": each.for_drivers}
        for name, each in sorted(FORMATS.items(), key=lambda item: item[1].menu_rank)
    ]
    return f"export const FORMATS = {json.dumps(formats)};\n".encode()
