"""Digests of text and of files. Stored plans and the map cache hold these, so they must stay as they are."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from epiroute.errors import InputError

_LARGE_BYTES = 10_000_000


def digest_of_map(files: Sequence[Path], reading: Mapping[str, Any]) -> str:
    return digest([*map(_of_file, files), json.dumps(reading, sort_keys=True)])


def digest(lines: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]


def _of_file(path: Path) -> str:
    try:
        facts = path.stat()
        # A small file may be rewritten within one tick of the clock, and costs little to read again.
        read = _content_digest if facts.st_size > _LARGE_BYTES else _content_digest.__wrapped__
        return read(path, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


@lru_cache(maxsize=16)
def _content_digest(path: Path, *unchanged_while: int) -> str:
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
