"""The decorators that turn a function into machine code, and the cache in which that code is kept.

This is the one place that touches Numba's internals. Each use of them has a fallback.
"""

import io
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeVar, cast

from numba import njit
from numba.core import caching, cpu
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CHECKSUM_BYTES = 4
_OUTDATED = (ImportError, AttributeError)  # The file names a class that an upgrade has since moved.
_BEING_WRITTEN: dict[str, subprocess.Popen[bytes]] = {}  # By the path of a kernel's index.

_LEAN: dict[str, Any] = {"error_model": "numpy"}
if hasattr(getattr(cpu, "CPUTargetOptions", None), "_nrt"):
    _LEAN["_nrt"] = False  # A private option. Without it the results are the same, but come more slowly.


def kernel(function: _Function) -> _Function:
    """Compile `function` on its first call, and keep the code for later runs. Threads run it side by side."""
    return _compiled(function)


def inline_kernel(function: _Function) -> _Function:
    """A kernel whose body is copied into each kernel that calls it."""
    return _compiled(function, inline="always")


def lean_kernel(function: _Function) -> _Function:
    """A kernel for an inner loop. It may not allocate, and nothing checks for a division by zero.

    It counts no references to its arrays, which would take most of the time of a local search.
    """
    return _compiled(function, **_LEAN)


def lean_helper(function: _Function) -> _Function:
    """A part of a lean kernel, compiled and kept only within its callers."""
    return register_jitable(forceinline=True, **_LEAN)(function)


def lean_routine(function: _Function) -> _Function:
    """A large or rare part of a lean kernel.

    It is called and not copied, which takes less time to compile.
    """
    return register_jitable(**_LEAN)(function)


@contextmanager
def compiling_elsewhere(function: Callable[..., Any], program: str) -> Iterator[None]:
    """Unless the kernel `function` is in the cache, have another process run a `program` that calls it.

    One process compiles only one kernel at a time, so this puts a second core to work. A call of the kernel
    waits for that process. If it has failed, the kernel is compiled here as usual.
    """
    files = _cache_files(function)
    process = None
    if isinstance(files, _CheckedFiles) and not files._load_index():
        with suppress(OSError):
            nowhere = subprocess.DEVNULL
            command = [sys.executable, "-P", "-c", program]  # -P: import nothing from the working folder.
            process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
    if process is None:
        yield
        return
    _BEING_WRITTEN[files._index_path] = process
    try:
        yield
    finally:
        del _BEING_WRITTEN[files._index_path]
        process.kill()
        process.wait()


def _cache_files(dispatcher: object) -> Any:
    return getattr(getattr(dispatcher, "_cache", None), "_cache_file", None)


def _compiled(function: _Function, **options: Any) -> _Function:
    options["no_cfunc_wrapper"] = True  # No kernel is passed as an argument.
    try:
        dispatcher: Any = njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # Numba found no folder that it may write to.
        return cast(_Function, njit(nogil=True, **options)(function))
    files = _cache_files(dispatcher)
    if type(files) is _PlainFiles:
        files.__class__ = _CheckedFiles
        folder = Path(function.__code__.co_filename).parent
        # Its parts lie in several files, and Numba looks only at the function's own.
        if folder.name == "kernel":
            stamps = sorted((path.name, zlib.crc32(path.read_bytes())) for path in folder.glob("*.py"))
            files._source_stamp = (getattr(files, "_source_stamp", None), stamps)
    return cast(_Function, dispatcher)


if TYPE_CHECKING:

    class _PlainFiles:
        """The members of Numba's class that are used here. Numba gives them no types."""

        _index_path: str
        _source_stamp: object

        def save(self, key: object, data: object) -> None: ...
        def load(self, key: object) -> Any: ...
        def _load_index(self) -> object: ...
        def _load_data(self, name: str) -> object: ...
        def _data_path(self, name: str) -> str: ...
        def _open_for_write(self, filepath: str) -> AbstractContextManager[IO[bytes]]: ...

else:
    _PlainFiles = getattr(caching, "IndexDataCacheFile", object)


class _CheckedFiles(_PlainFiles):
    """A kernel's index (.nbi) and code (.nbc), each ending in a checksum. A damaged file counts as absent.

    Numba itself trusts these files, so one that a power cut has damaged would crash every later run.
    """

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):  # On a full disk, the next run compiles again.
            super().save(key, (key, data))

    def load(self, key: object) -> object:
        if writer := _BEING_WRITTEN.get(self._index_path):
            writer.wait()
        # An index that was written anew can name a file that still holds the code for other argument types.
        entry = super().load(key)
        if entry is None or entry[0] != key:
            return None
        return entry[1]

    def _load_index(self) -> object:
        with suppress(*_OUTDATED):
            if _is_whole(self._index_path):
                return super()._load_index()
        return {}

    def _load_data(self, name: str) -> object:
        with suppress(*_OUTDATED):
            if _is_whole(self._data_path(name)):
                return super()._load_data(name)
        return None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[IO[bytes]]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + _checksum(content.getvalue()))  # Unpickling stops before it.


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


def _is_whole(path: str) -> bool:
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return False
    content = stored[:-_CHECKSUM_BYTES]
    return bool(content) and stored[-_CHECKSUM_BYTES:] == _checksum(content)
