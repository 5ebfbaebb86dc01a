"""What the routes share."""

from typing import Annotated
from urllib.parse import quote

from fastapi import Depends, Path, Query, Request
from fastapi.responses import Response
from pydantic import BaseModel

from epiroute.desk.desk import Desk
from epiroute.desk.outbreak.changes import CALLERS_TIMEZONE
from epiroute.desk.store.tokens import Token
from epiroute.export.download import Download

LARGEST_NUMBER = 2**31 - 1  # What the database's integers hold.
FILE_BODY = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}


async def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


async def _caller(request: Request) -> Token:
    token: Token = request.state.token
    return token


async def _public_url(request: Request) -> str:
    """The address for links that others open, with a slash at its end. Without one given, the caller's."""
    return request.app.state.public_url or str(request.base_url)


PublicUrl = Annotated[str, Depends(_public_url)]


async def in_local_time(request: Request) -> None:
    """It must be async, so that it runs in the context in which the request is then read."""
    CALLERS_TIMEZONE.set(request.app.state.desk.state_store.timezone)


TheDesk = Annotated[Desk, Depends(_desk)]
Caller = Annotated[Token, Depends(_caller)]
Number = Annotated[int, Path(ge=1, le=LARGEST_NUMBER)]
OtherNumber = Annotated[int | None, Query(ge=1, le=LARGEST_NUMBER)]
Most = Annotated[int, Query(ge=1, le=1000)]


def as_file(download: Download) -> Response:
    name, media_type, content = download
    return Response(content, headers=attachment(name), media_type=media_type)


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}


def as_json(content: BaseModel | str) -> Response:
    """Answer with a large value as it stands. FastAPI would check it again, and hold up other callers."""
    text = content if isinstance(content, str) else content.model_dump_json()
    return Response(text, media_type="application/json")
