"""Keeps prepared maps on disk, to be mapped into memory by the next run."""

import hashlib
import io
import json
import logging
import mmap
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr
from zlib_ng.zlib_ng import crc32  # The same sums as zlib gives, three times as fast.

from epiroute.disk import cannot_write
from epiroute.files import replacing

_ALIGNMENT = 64
_WORD = 8
_PIECE_BYTES = 2**23
_LOG = logging.getLogger("epiroute")


class Bundle(NamedTuple):
    """Named arrays, and whatever else JSON can hold."""

    arrays: dict[str, np.ndarray]
    facts: dict[str, Any]


def cache_folder() -> Path:
    if chosen := os.environ.get("EPIROUTE_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("epiroute", appauthor=False)


def code_version(sources: Iterable[Path]) -> int:
    """Return a checksum of the code that prepares a bundle, so that any change to it outdates the cache."""
    return crc32(b"".join(path.read_bytes() for path in sorted(sources)))


# These only read a prepared map, so a change to them outdates nothing.
_READERS = ("links.py", "marking.py", "obstacles.py", "snapping.py")
_PACKAGE = Path(__file__).parent
NETWORK_VERSION = code_version(set(_PACKAGE.rglob("*.py")) - {_PACKAGE / name for name in _READERS})


def cached(name: str, version: int, build: Callable[[], Bundle], outdated_note: str = "") -> Bundle:
    """Return the stored bundle, building it first if it is absent, damaged or of another version.

    In the last case, the user is told the `outdated_note`.
    """
    path = cache_folder() / name
    bundle, is_outdated = _read(path, version)
    if bundle:
        return bundle
    if is_outdated and outdated_note:
        _LOG.warning(outdated_note)
    from filelock import FileLock

    lock = FileLock(path.with_name(f"{name}.lock"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()  # A second run waits here and then reads what the first has built.
    except OSError:
        return build()  # A folder that cannot be written costs time, not the plan.
    try:
        if not (bundle := _read(path, version)[0]):
            bundle = build()
            try:
                _write(path, version, bundle)
            except OSError as error:
                advice = cannot_write(path.parent, error, "set EPIROUTE_CACHE to another folder")
                _LOG.warning(
                    "Warning (map-not-kept): %s Until then, each run prepares the map again.", advice
                )
        return bundle
    finally:
        lock.release()


def cached_variant(
    name: str, variant: bytes, version: int, build: Callable[[], Bundle], max_variants: int
) -> Bundle:
    """Return one of several bundles that share a name. Only those that were used last stay on disk."""
    path = cache_folder() / f"{name}-{hashlib.sha256(variant).hexdigest()[:32]}"
    bundle = cached(path.name, version, build)
    with suppress(OSError):  # The folder may be read-only, or another run may be clearing it too.
        os.utime(path)
        others = [each for each in path.parent.glob(f"{name}-{'?' * 32}") if each != path]
        others.sort(key=lambda each: each.stat().st_mtime_ns, reverse=True)
        for unused in others[max_variants - 1 :]:
            unused.unlink()
            unused.with_name(f"{unused.name}.lock").unlink(missing_ok=True)
    return bundle


def _write(path: Path, version: int, bundle: Bundle) -> None:
    """Write the arrays, a JSON index, the index's length, and last a checksum of all that."""
    index = {}
    checksum = 0
    with replacing(path) as scratch, scratch.open("wb") as file:

        def append(content: bytes | memoryview) -> None:
            nonlocal checksum
            file.write(content)
            checksum = crc32(content, checksum)

        for name, array in bundle.arrays.items():
            index[name] = (dtype_to_descr(array.dtype), array.shape, file.tell())
            append(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
            append(bytes(-file.tell() % _ALIGNMENT))
        footer = json.dumps({"version": version, "index": index, "facts": bundle.facts}).encode()
        append(footer + len(footer).to_bytes(_WORD))
        file.write(checksum.to_bytes(_WORD))


def _checksum_of(file: io.BufferedReader, size: int) -> int:
    """Read it piece by piece. Through the mapping, even the parts that no plan needs would stay in memory."""
    piece = memoryview(bytearray(max(0, min(size, _PIECE_BYTES))))
    checksum = 0
    while size > 0 and (count := file.readinto(piece[:size])):
        checksum = crc32(piece[:count], checksum)
        size -= count
    return checksum


def _read(path: Path, version: int) -> tuple[Bundle | None, bool]:
    """Return the bundle if it can be used, and whether the file is whole but of another version."""
    try:
        with path.open("rb") as file:
            # Copy-on-write makes the arrays writable in Numba's eyes, so each kernel has one signature.
            content = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
            checksum = _checksum_of(file, len(content) - _WORD)
    except (OSError, ValueError):
        return None, False
    # Kernels do not check bounds, so one wrong byte must not get through.
    if len(content) < 2 * _WORD or checksum != int.from_bytes(content[-_WORD:]):
        return None, False
    footer_size = int.from_bytes(content[-2 * _WORD : -_WORD])
    if not footer_size:  # A file of nothing but zeros.
        return None, False
    footer = json.loads(bytes(content[-2 * _WORD - footer_size : -2 * _WORD]))
    if footer["version"] != version:
        return None, True
    arrays = {
        name: np.ndarray(shape, descr_to_dtype(description), content, offset)
        for name, (description, shape, offset) in footer["index"].items()
    }
    return Bundle(arrays, footer["facts"]), False
