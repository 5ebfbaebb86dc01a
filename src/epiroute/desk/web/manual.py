"""Serves the manual, which an installation builds into one zip file. It needs no token and no network."""

from functools import cache
from io import BytesIO
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from fastapi import FastAPI, Request
from fastapi.responses import Response

from epiroute.desk.errors import RefusedError

ARCHIVE = Path(__file__).parents[1] / "manual.zip"
_ADDRESS = "/manual/"
_FIRST_PAGE = "index.html"
_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".png": "image/png",
}
_NOT_BUILT = """<!doctype html><html lang="en"><title>No manual</title><link rel="icon" href="data:,">
<p>This copy of epiroute has no built manual. Run <code>make docs</code> in its folder, and start the desk
again. You can also read the pages in the folder <code>docs</code>."""


def add_manual(app: FastAPI) -> list[str]:
    """Add its route, and return the paths that it answers to."""
    archive = _opened(ARCHIVE)
    names = {_ADDRESS + name: name for name in archive.namelist() if _media_type(name)}
    names[_ADDRESS] = _FIRST_PAGE

    async def manual_file(request: Request) -> Response:
        if (name := names.get(request.scope["path"])) is None:
            raise RefusedError("not-found", f"Open {_ADDRESS}. The manual has no such page.")
        return Response(archive.read(name), media_type=_media_type(name))

    app.add_route(_ADDRESS + "{name:path}", manual_file, include_in_schema=False)
    return list(names)


def _media_type(name: str) -> str | None:
    return _MEDIA_TYPES.get(PurePosixPath(name).suffix)


@cache
def _opened(path: Path) -> ZipFile:
    """It is held in memory, so that a new build or an upgrade does not disturb a running desk."""
    if path.exists():
        return ZipFile(BytesIO(path.read_bytes()))
    stand_in = BytesIO()
    with ZipFile(stand_in, "w") as archive:
        archive.writestr(_FIRST_PAGE, _NOT_BUILT)
    return ZipFile(stand_in)
