"""The output folder, which holds one plan at a time and loses nothing that epiroute did not write."""

import hashlib
import json
import logging
import os
import shutil
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from epiroute.disk import cannot_write
from epiroute.errors import InputError
from epiroute.export.stock import Batch, Stock, digest_of, format_of, stays_inside
from epiroute.files import replace_file, replacing
from epiroute.plan import Plan, parse_plan, plan_bytes, plan_fingerprint

_OWN = ".epiroute"
_RECORD = "written.json"
_KEPT = "kept"
_LOCK_WAIT_S = 120
_LOG = logging.getLogger("epiroute")

Written = dict[str, dict[str, str]]
"""By path, the SHA-256 of each content that epiroute may have left there, and the plan it belongs to."""


@contextmanager
def open_folder(path: Path, plan_mark: str, formats: Collection[str]) -> Iterator["OutputFolder"]:
    """Lock the folder for writing these formats of one plan."""
    try:
        (path / _OWN).mkdir(parents=True, exist_ok=True)
        with FileLock(path / _OWN / "lock", timeout=_LOCK_WAIT_S):
            folder = OutputFolder(path, plan_mark, formats)
            try:
                yield folder
            finally:
                folder.tidy()
    except Timeout:
        raise InputError(f"{path}: Try again later. Another epiroute is still writing there.") from None
    except OSError as error:
        raise cannot_write(path, error, "choose another folder") from None


def read_published_plan(path: Path) -> Plan:
    """Read a plan.json. If it is still as epiroute wrote it, its bytes give its fingerprint at once."""
    stored = plan_bytes(path)
    plan = parse_plan(stored, path)
    digest = hashlib.sha256(stored).hexdigest()
    with suppress(OSError):
        if digest in _read_record(path.parent / _OWN / _RECORD).get(path.name, ()):
            plan_fingerprint(plan, digest)
    return plan


class OutputFolder:
    """Files are added or recalled, and nobody sees them before they are published.

    `digests` has by path the SHA-256 of each. `earlier` has that of each file at the end of the last
    whole run with its format, whatever became of it since.
    """

    def __init__(self, path: Path, plan_mark: str, formats: Collection[str]) -> None:
        self.digests: dict[str, str] = {}
        self.path = path
        self._plan_mark = plan_mark
        self._formats = formats
        self._record = path / _OWN / _RECORD
        self._history = path / _OWN / "published.json"
        self._spares = path / _OWN / "work"
        self._stock = Stock(path / _OWN / "stock")
        self._keys: set[str] = set()
        self._unpublished: dict[str, None] = {}
        self._in_place: set[str] = set()
        self.earlier = _read_history(self._history)

    def add(self, path: str, content: bytes) -> None:
        digest = hashlib.sha256(content).hexdigest()
        if digest_of(self.path / path) == digest:
            self._in_place.add(path)
        elif not self._stock.holds(path, digest):
            replace_file(self._stock.place_of(path, digest), content)
        self.digests[path] = digest
        self._unpublished[path] = None

    def add_batch(self, key: str, files: Mapping[str, bytes], warnings: Sequence[str]) -> Batch:
        """Add files that a later run can `recall` by the digest of all that they were made from."""
        for path, content in files.items():
            self.add(path, content)
        batch = Batch(key, {path: self.digests[path] for path in files}, list(warnings))
        self._stock.list_batch(batch)
        self._keys.add(key)
        return batch

    @property
    def can_recall(self) -> bool:
        """Whether an earlier run has left any batch."""
        return bool(self._stock.batches)

    def recall(self, key: str) -> Batch | None:
        """Add the files that were made with this key, if all of them are still as they were made."""
        if (batch := self._stock.batches.get(key)) is None:
            return None
        in_place = {path for path, digest in batch.digests.items() if digest_of(self.path / path) == digest}
        if not all(path in in_place or self._stock.holds(path, each) for path, each in batch.digests.items()):
            return None
        self._in_place |= in_place
        self.digests |= batch.digests
        self._unpublished |= dict.fromkeys(batch.digests)
        self._keys.add(key)
        return batch

    def publish(self, *, is_last: bool = True) -> None:
        """Put all the new files in place or none, and take away every file of another plan.

        The last time, the plan's own earlier files in the formats of this run go too.
        """
        before = _read_record(self._record)
        outdated = [
            path
            for path, contents in before.items()
            if path not in self.digests
            if set(contents.values()) != {self._plan_mark} or (is_last and format_of(path) in self._formats)
        ]
        self._swap(before, outdated)
        self._unpublished = {}
        if is_last:
            self._stock.forget_others(self._keys, self._formats)
            others = {
                path: each for path, each in self.earlier.items() if format_of(path) not in self._formats
            }
            with suppress(OSError):  # If it is cut short, every file counts as new.
                self._history.write_text(json.dumps(others | self.digests), encoding="utf-8")
        if lost := sorted(set(map(format_of, outdated)) - set(self._formats)):
            _LOG.warning(
                "Warning (old-files-removed): Run `epiroute export` with --formats %s to make these files "
                "for this plan. The earlier plan's %s files were removed with it.",
                ",".join(lost),
                ", ".join(lost),
            )

    def tidy(self) -> None:
        shutil.rmtree(self._spares, ignore_errors=True)
        self._stock.tidy()

    def _swap(self, before: Written, outdated: list[str]) -> None:
        """Move the new files in and the outdated out. This is undone if it is cut short."""
        folder = self.path
        shutil.rmtree(self._spares, ignore_errors=True)  # What a killed run left.
        new: Written = {path: {self.digests[path]: self._plan_mark} for path in self._unpublished}
        moving = [path for path in new if path not in self._in_place]
        during = {path: before.get(path, {}) | new.get(path, {}) for path in before | new}
        # Recorded first, so that even after a power cut the next run knows every file for its own.
        replace_file(self._record, json.dumps(during))
        kept = []
        retired = []
        with ExitStack() as undo:
            # plan.json goes last: whoever finds the new one finds the rest too.
            for number, path in enumerate([*outdated, *sorted(moving, key=lambda path: path == "plan.json")]):
                target = folder / path
                spare = self._spares / f"old-{number}"
                if digest := digest_of(target):
                    _refuse_unsaved_database(target)
                    if digest not in during[path]:
                        spare = _free_name(folder / _KEPT / path)
                        kept.append((target, spare))
                    elif path not in new:
                        retired.append((spare, self._stock.place_of(path, digest)))
                    _set_aside(target, spare, undo, leave_in_place=path in new)
                elif path in new:
                    target.parent.mkdir(parents=True, exist_ok=True)
                    undo.callback(_remove, target, folder)
                if path in new:
                    self._stock.place_of(path, self.digests[path]).replace(target)
            gone = set(outdated)
            staying = {path: contents for path, contents in before.items() if path not in gone}
            replace_file(self._record, json.dumps(staying | new))
            undo.pop_all()
        for path in outdated:
            _prune(folder / path, folder)
        for spare, place in retired:
            with suppress(OSError):
                spare.rename(place)
        for target, spare in kept:
            _LOG.warning(
                "Warning (file-kept): %s: Look for your changes in %s. The file was not as epiroute wrote "
                "it, so it is kept there.",
                target,
                spare,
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


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not name.exists())


def _read_record(record: Path) -> Written:
    """A lost or damaged record means only that nothing is known to be epiroute's own."""
    try:
        written = {path: dict(contents) for path, contents in json.loads(record.read_bytes()).items()}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        return {}
    return {path: contents for path, contents in written.items() if stays_inside(path)}


def _read_history(history: Path) -> dict[str, str]:
    try:
        return dict(json.loads(history.read_bytes()).items())
    except (FileNotFoundError, ValueError, AttributeError):
        return {}
