"""The route for backups."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress

from fastapi import APIRouter
from fastapi.responses import StreamingResponse

from epiroute.desk.store import log
from epiroute.desk.store.backups import back_up, backup_name
from epiroute.desk.web.context import Caller, TheDesk
from epiroute.disk import NoSpaceError, scratch_folder
from epiroute.text.worded import worded

router = APIRouter(tags=["backups"])
_CHUNK_BYTES = 1_000_000


# A POST, since a viewer may GET everything, and a backup also holds the digests of all tokens.
@router.post("/backups", response_class=StreamingResponse)
def download_backup(desk: TheDesk, caller: Caller) -> StreamingResponse:
    """All of the desk's records as one SQLite file, for `epiroute restore`. The log says who took it."""
    with ExitStack() as stack:
        path = stack.enter_context(scratch_folder()) / backup_name()
        back_up(desk.database.address, path)
        with suppress(NoSpaceError), desk.database.writing() as connection:  # A full disk must not forbid it.
            log.record(
                connection, caller.name, "backup", worded("Downloaded the backup {name}.", name=path.name)
            )
        cleanup = stack.pop_all()

    def chunks() -> Iterator[bytes]:
        with cleanup, path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    headers = {
        "Content-Disposition": f"attachment; filename*=UTF-8''{path.name}",
        "Content-Length": str(path.stat().st_size),
    }
    return StreamingResponse(chunks(), headers=headers, media_type="application/vnd.sqlite3")
