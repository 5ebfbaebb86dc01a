"""What the user is told when a file cannot be written."""

import errno
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from epiroute.errors import InputError

_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_TEMP_VARIABLE = "TEMP" if sys.platform == "win32" else "TMPDIR"


class NoSpaceError(InputError):
    """A disk is full, or a quota or a limit on the size of files is reached."""


def is_full(error: OSError) -> bool:
    return error.errno in _NO_SPACE


def no_space(place: object, error: object, otherwise: str = "") -> NoSpaceError:
    """`otherwise` is a second remedy, such as "choose another folder"."""
    remedies = ["Free some space on this disk"]
    if isinstance(error, OSError) and error.errno == errno.EFBIG:
        remedies.append("raise the limit on the size of files")
    if otherwise:
        remedies.append(otherwise)
    reason = getattr(error, "strerror", None) or error
    return NoSpaceError(f"{place}: {', or '.join(remedies)}. It cannot be written: {reason}.")


def cannot_write(place: object, error: OSError, otherwise: str) -> InputError:
    """Return the advice that fits the error. `otherwise` says how to write somewhere else."""
    if is_full(error):
        return no_space(place, error, otherwise)
    reason = error.strerror or str(error)
    if file := error.filename2 or error.filename:
        reason += f" ({file})"
    remedy = otherwise[0].upper() + otherwise[1:]
    if isinstance(error, PermissionError):  # Windows says the same of a file that is open.
        remedy = f"Close any program that has a file open there, or {otherwise}"
    return InputError(f"{place}: {remedy}. It cannot be written: {reason}.")


def no_scratch_space(error: object) -> NoSpaceError:
    place = "The folder for temporary files"
    if tempfile.tempdir:
        place += f", {tempfile.tempdir}"
    return no_space(place, error, f"set {_TEMP_VARIABLE} to a folder on another disk")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a temporary folder. If it runs out of space, the error names that disk and no other."""
    try:
        folder = tempfile.TemporaryDirectory(prefix="epiroute-", ignore_cleanup_errors=True)
    except OSError as error:
        raise no_scratch_space(error) from None
    try:
        with folder as name:
            yield Path(name)
    except OSError as error:
        if is_full(error):
            raise no_scratch_space(error) from None
        raise
