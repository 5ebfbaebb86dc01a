"""The route for backups."""

from contextlib import ExitStack, suppress

from fastapi import APIRouter
from fastapi.responses import StreamingResponse

from epiroute.desk.store import log
from epiroute.desk.store.backups import back_up, backup_name
from epiroute.desk.web.context import Caller, TheDesk
from epiroute.desk.web.scratch_download import ScratchDownload
from epiroute.disk import NoSpaceError, scratch_folder
from epiroute.text.worded import worded

router = APIRouter(tags=["backups"])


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
        return ScratchDownload(path, path.name, "application/vnd.sqlite3", stack)
