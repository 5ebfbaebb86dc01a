"""Files that are made but not in the output folder: not yet, or no longer. A later run may need them again.

They have no suffix and no readable name, so that nobody prints one by mistake.
"""

import hashlib
import json
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import NamedTuple

_INDEX = "index.jsonl"


class Batch(NamedTuple):
    """The files that were made from the inputs with the digest `key`: by path the SHA-256 of each."""

    key: str
    digests: dict[str, str]
    warnings: list[str]


class Stock:
    """Nothing in it is trusted: a file counts only if its content has the right digest."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.batches = {batch.key: batch for batch in self._read_index()}

    def place_of(self, path: str, digest: str) -> Path:
        return self._folder / hashlib.sha256(f"{digest} {path}".encode()).hexdigest()[:32]

    def holds(self, path: str, digest: str) -> bool:
        return digest_of(self.place_of(path, digest)) == digest

    def list_batch(self, batch: Batch) -> None:
        """Each is listed at once, so that a run that is stopped loses none."""
        self.batches[batch.key] = batch
        self._folder.mkdir(exist_ok=True)
        with (self._folder / _INDEX).open("a", encoding="utf-8") as index:
            index.write(f"\n{json.dumps(batch)}")

    def forget_others(self, keys: Collection[str], formats: Collection[str]) -> None:
        """Of these formats, list only the batches with these keys."""
        self.batches = {
            key: batch
            for key, batch in self.batches.items()
            if key in keys or any(format_of(path) not in formats for path in batch.digests)
        }
        with suppress(OSError):
            (self._folder / _INDEX).write_text(
                "\n".join(map(json.dumps, self.batches.values())), encoding="utf-8"
            )

    def tidy(self) -> None:
        """Remove the files that no batch lists."""
        listed = {self.place_of(*file) for batch in self.batches.values() for file in batch.digests.items()}
        with suppress(OSError):
            for place in set(self._folder.iterdir()) - listed - {self._folder / _INDEX}:
                place.unlink()

    def _read_index(self) -> Iterable[Batch]:
        lines = []
        with suppress(FileNotFoundError):
            lines = (self._folder / _INDEX).read_bytes().splitlines()
        for line in lines:
            with suppress(ValueError, TypeError):  # A power cut may leave half a line.
                key, digests, warnings = json.loads(line)
                if all(map(stays_inside, digests)):
                    yield Batch(str(key), dict(digests), list(map(str, warnings)))


def format_of(path: str) -> str:
    """Each format is named like its files' suffix."""
    return PurePosixPath(path).suffix[1:]


def stays_inside(path: str) -> bool:
    """Windows' reading of a path is the wider one: it knows both slashes, and drives."""
    return not PureWindowsPath(path).anchor and ".." not in PureWindowsPath(path).parts


def digest_of(path: Path) -> str | None:
    """Return the SHA-256 of the file, or None if there is no such file."""
    if not path.is_file():
        return None
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
