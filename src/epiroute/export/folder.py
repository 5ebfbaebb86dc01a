"""The output folder, which holds one plan at a time and loses nothing that epiroute did not write."""

import hashlib
import json
import logging
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path, PureWindowsPath

from filelock import FileLock, Timeout

from epiroute.disk import cannot_write
from epiroute.errors import InputError
from epiroute.files import replace_file, replacing

_OWN = ".epiroute"
_KEPT = "kept"
_LOCK_WAIT_S = 120
_LOG = logging.getLogger("epiroute")

Written = dict[str, dict[str, str]]
"""By path, the SHA-256 of each content that epiroute may have left there, and the plan it belongs to."""


def publish(folder: Path, plan_mark: str, files: Iterable[tuple[str, bytes]]) -> list[Path]:
    """Put all `files` in `folder` or none, and take away those that were written for another plan."""
    try:
        with _staging_folder(folder) as staging:
            digests = {}
            for path, content in files:
                replace_file(staging / "new" / path, content)
                digests[path] = hashlib.sha256(content).hexdigest()
            _swap(folder, staging, plan_mark, digests)
    except Timeout:
        raise InputError(f"{folder}: Try again later. Another epiroute is still writing there.") from None
    except OSError as error:
        raise cannot_write(folder, error, "choose another folder") from None
    return [folder / path for path in digests]


@contextmanager
def _staging_folder(folder: Path) -> Iterator[Path]:
    staging = folder / _OWN / "work"
    staging.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(staging.with_name("lock"), timeout=_LOCK_WAIT_S):
        shutil.rmtree(staging, ignore_errors=True)  # What a killed run left.
        try:
            yield staging
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, staging: Path, plan_mark: str, digests: dict[str, str]) -> None:
    """Move the new files in and the outdated out. This takes a moment, and is undone if it is cut short."""
    record = folder / _OWN / "written.json"
    before = _read_record(record)
    new: Written = {path: {digest: plan_mark} for path, digest in digests.items()}
    staying = {
        path: contents
        for path, contents in before.items()
        if path not in new and set(contents.values()) == {plan_mark}
    }
    outdated = [path for path in before if path not in new and path not in staying]
    during = {path: before.get(path, {}) | new.get(path, {}) for path in before | new}
    # Recorded first, so that even after a power cut the next run knows every file for its own.
    replace_file(record, json.dumps(during))
    kept = []
    with ExitStack() as undo:
        # plan.json goes last: whoever finds the new one finds the rest too.
        for number, path in enumerate([*outdated, *reversed(new)]):
            target = folder / path
            spare = staging / f"old-{number}"
            if target.is_file():
                _refuse_unsaved_database(target)
                if _digest(target) not in during[path]:
                    spare = _free_name(folder / _KEPT / path)
                    kept.append((target, spare))
                _set_aside(target, spare, undo, leave_in_place=path in new)
            elif path in new:
                target.parent.mkdir(parents=True, exist_ok=True)
                undo.callback(_remove, target, folder)
            if path in new:
                (staging / "new" / path).replace(target)
        replace_file(record, json.dumps(staying | new))
        undo.pop_all()
    for path in outdated:
        _prune(folder / path, folder)
    _tell_of_lost_formats(outdated, new)
    for target, spare in kept:
        _LOG.warning(
            "Warning (file-kept): %s: Look for your changes in %s. The file was not as epiroute wrote it, "
            "so it is kept there.",
            target,
            spare,
        )


def _tell_of_lost_formats(removed: list[str], written: Iterable[str]) -> None:
    """Each format is named like its files' suffix."""
    if lost := {Path(path).suffix[1:] for path in removed} - {Path(path).suffix[1:] for path in written}:
        _LOG.warning(
            "Warning (old-files-removed): Run `epiroute export` with --formats %s to make these files for "
            "this plan. The earlier plan's %s files were removed with it.",
            ",".join(sorted(lost)),
            ", ".join(sorted(lost)),
        )


def _set_aside(target: Path, spare: Path, undo: ExitStack, *, leave_in_place: bool) -> None:
    """A file that has a successor stays until that replaces it, so that its name never stands empty."""
    spare.parent.mkdir(parents=True, exist_ok=True)
    if not leave_in_place:
        undo.callback(_put_back, spare, target)
        target.replace(spare)
        return
    try:
        os.link(target, spare)
    except OSError:  # Memory sticks and some shares have no links.
        with replacing(spare) as copy:
            shutil.copyfile(target, copy)
        with suppress(OSError):
            shutil.copystat(target, spare)
    undo.callback(_put_back, spare, target)


def _put_back(spare: Path, target: Path) -> None:
    with suppress(OSError):  # The file that could not be replaced is still the old one.
        spare.replace(target)
        spare.unlink(missing_ok=True)  # Renaming one link of a file over another leaves both.


def _remove(target: Path, folder: Path) -> None:
    with suppress(OSError):
        target.unlink(missing_ok=True)
    _prune(target, folder)


def _prune(gone: Path, folder: Path) -> None:
    """Remove the folders that held only this file."""
    with suppress(OSError):
        for parent in gone.relative_to(folder).parents[:-1]:
            (folder / parent).rmdir()


def _refuse_unsaved_database(target: Path) -> None:
    """SQLite would play the old file's journal into the new one, and ruin it."""
    journal = target.with_name(f"{target.name}-wal")
    if journal.is_file() and journal.stat().st_size:
        raise InputError(
            f"{target}: Close it in the other program, or choose another folder. "
            f"It is being edited in a program that keeps {journal.name} beside it."
        )


def _digest(path: Path) -> str:
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not name.exists())


def _read_record(record: Path) -> Written:
    """A lost or damaged record means only that nothing is known to be epiroute's own."""
    try:
        written = {path: dict(contents) for path, contents in json.loads(record.read_bytes()).items()}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        return {}
    # Windows' reading of a path is the wider one: it knows both slashes, and drives.
    return {
        path: contents
        for path, contents in written.items()
        if not PureWindowsPath(path).anchor and ".." not in PureWindowsPath(path).parts
    }
