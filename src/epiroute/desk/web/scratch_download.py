"""Sends a file that was made for one download, and is too large for the memory."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path

from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from epiroute.desk.web.context import attachment

_CHUNK_BYTES = 1 << 20


class ScratchDownload(StreamingResponse):
    """It takes over the `stack` that holds the file's folder, and closes it when the answer ends.

    A generator could not do that: Starlette leaves one open when the caller goes away.
    """

    def __init__(self, path: Path, name: str, media_type: str, stack: ExitStack) -> None:
        file = stack.enter_context(path.open("rb"))
        headers = attachment(name) | {"Content-Length": str(path.stat().st_size)}
        super().__init__(iter(partial(file.read, _CHUNK_BYTES), b""), headers=headers, media_type=media_type)
        self._cleanup = stack.pop_all()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._cleanup:
            await super().__call__(scope, receive, send)
