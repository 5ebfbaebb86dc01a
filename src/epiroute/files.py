"""Files that are replaced whole or not at all."""

import os
import secrets
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place only if the block ends well."""
    with _scratch_beside(path) as scratch:
        yield scratch
        _flush(scratch)
        scratch.replace(path)


def replace_file(path: Path, content: str | bytes) -> None:
    """Write `content` to `path` in one step; text is UTF-8 with its line ends untouched."""
    replace_files({path: content})


def replace_files(contents: Mapping[Path, str | bytes]) -> None:
    """Replace the files in order, but none before all are on the disk, which may fill up half-way."""
    with ExitStack() as stack:
        scratches = {path: stack.enter_context(_scratch_beside(path)) for path in contents}
        for path, content in contents.items():
            scratches[path].write_bytes(content.encode() if isinstance(content, str) else content)
            _flush(scratches[path])
        for path, scratch in scratches.items():
            scratch.replace(path)


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    # The suffix stays last, since some writers pick their format by it.
    scratch = path.with_name(f".{path.stem}-{secrets.token_hex(4)}{path.suffix}")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
        if sys.platform == "darwin":  # There, fsync leaves the data in the drive's own cache.
            import fcntl

            with suppress(OSError):  # Network drives do not have it.
                fcntl.fcntl(file.fileno(), fcntl.F_FULLFSYNC)
