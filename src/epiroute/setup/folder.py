"""The scenario's folder. Whatever a file is called, it is stored here, and replaces none unasked."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO

from epiroute.disk import NoSpaceError, cannot_write
from epiroute.errors import InputError
from epiroute.text.worded import number_words, worded

MAX_FILE_BYTES = 20_000_000_000
_SPARE_BYTES = 20_000_000  # For the database and the first plan.
_LONGEST_NAME_BYTES = 200
_MAPS_AND_TABLES = re.compile(
    r"(?i).+\.(csv|tsv|txt|tab|dat|xls[xmb]?|ods|html?|xml|json|geojson|gpkg|shp|fgb|gml|km[lz]|zip|pbf"
    r"|osm(\.gz|\.bz2)?)"
)
_COMPANIONS = re.compile(r"(?i).+\.(shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|shp\.xml|xsd|gfs)")
# Besides what Windows forbids: a scenario expands ~ and ${NAME}, and SCENAR~1 is a short name on Windows.
_UNSAFE = re.compile(r'[<>:"|?*~$]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *\.")
_PARTIAL = ".upload-"


class ExistsError(InputError):
    """A file would be replaced, and nobody has agreed to that."""


class TooLargeError(InputError):
    def __init__(self, name: str) -> None:
        super().__init__(
            worded(
                "{name}: Export only the region concerned. It is over the limit of {most} GB.",
                name=name,
                most=number_words(MAX_FILE_BYTES / 1e9),
            )
        )


def safe_name(given: str) -> str:
    """Return the last part of a name, in a form that is an ordinary file's on every system."""
    name = "".join(letter if letter.isprintable() else "_" for letter in re.split(r"[/\\]", given)[-1])
    name = _UNSAFE.sub("_", name).strip(". ")
    return f"_{name}" if _DEVICE.match(name) else name


def is_companion(name: str) -> bool:
    """Whether it is only a part of a layer, as the .dbf of a Shapefile."""
    return bool(_COMPANIONS.fullmatch(name))


class Folder:
    """`reserved` are files that are never listed or replaced, such as a database with an odd name."""

    def __init__(self, path: Path, reserved: Iterable[Path] = ()) -> None:
        self.path = path
        self._reserved = {
            each.name.casefold() for each in reserved if each.resolve().parent == path.resolve()
        }

    def files(self) -> dict[str, int]:
        """Return the bytes of each map and table. A link could lead out of the folder, so it is none."""
        return {
            each.name: each.stat().st_size
            for each in sorted(self.path.iterdir())
            if self._may_hold(each.name) and each.is_file() and not each.is_symlink()
        }

    def _may_hold(self, name: str) -> bool:
        is_data = bool(_MAPS_AND_TABLES.fullmatch(name)) or is_companion(name)
        return is_data and name == safe_name(name) and name.casefold() not in self._reserved

    def name_for(self, given: str) -> str:
        """Return the name under which a file would be stored. Letter case does not tell two apart."""
        name = safe_name(given)
        if len(name.encode()) > _LONGEST_NAME_BYTES:
            raise InputError(
                worded(
                    "{name}…: Give it a shorter name. The limit is {most} bytes.",
                    name=name[:60],
                    most=_LONGEST_NAME_BYTES,
                )
            )
        if not self._may_hold(name):
            name = name or worded("The file")
            raise InputError(
                worded(
                    "{name}: Choose a map or a table, such as a .pbf, .csv, .xlsx, .gpkg, .shp or .zip "
                    "file. The set-up stores no file with this name.",
                    name=name,
                )
            )
        alike = (each.name for each in self.path.iterdir() if each.name.casefold() == name.casefold())
        name = name if self.holds(name) else next(alike, name)
        if (self.path / name).is_dir():
            raise InputError(worded("{name}: Give it another name. A folder has this one.", name=name))
        return name

    def holds(self, name: str) -> bool:
        return os.path.lexists(self.path / name)

    def free_name(self, wanted: str) -> str:
        """Return "base.csv", or else "base-2.csv", and so on."""
        path = Path(wanted)
        names = (wanted if number == 1 else f"{path.stem}-{number}{path.suffix}" for number in count(1))
        taken = {each.name.casefold() for each in self.path.iterdir()}
        return next(name for name in names if name.casefold() not in taken)

    def check_room(self, name: str, size_bytes: int) -> None:
        if size_bytes > MAX_FILE_BYTES:
            raise TooLargeError(name)
        if size_bytes + _SPARE_BYTES > (free := shutil.disk_usage(self.path).free):
            raise NoSpaceError(
                worded(
                    "{name}: Free some space on the disk of {folder}, and add the file again. It needs "
                    "{needed} MB, and {free} MB are free.",
                    name=name,
                    folder=self.path,
                    needed=number_words(round((size_bytes + _SPARE_BYTES) / 1e6)),
                    free=number_words(round(free / 1e6)),
                )
            )

    @contextmanager
    def storing(self, name: str, *, replace: bool) -> Iterator[BinaryIO]:
        """Yield a file to write, which gets its name only once it is whole."""
        self._check_free(name, replace)
        partial = self.path / f"{_PARTIAL}{secrets.token_hex(8)}"
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            self._check_free(name, replace)
            partial.replace(self.path / name)  # Of a link, this replaces the link itself.
        except OSError as error:
            raise cannot_write(self.path / name, error, "start again in another folder") from None
        finally:
            partial.unlink(missing_ok=True)

    def write(self, name: str, text: str, *, replace: bool = False) -> None:
        with self.storing(name, replace=replace) as file:
            file.write(text.encode())

    def remove_partial_files(self) -> None:
        """They are left where the program was killed during an upload."""
        for path in self.path.iterdir():
            if re.fullmatch(rf"\{_PARTIAL}[0-9a-f]{{16}}", path.name):
                path.unlink()

    def _check_free(self, name: str, replace: bool) -> None:
        if not replace and self.holds(name):
            raise ExistsError(
                worded(
                    "{name}: Agree to replace it, or use another name. The folder has this file.", name=name
                )
            )


def made_folder(path: Path, reserved: Iterable[Path] = ()) -> Folder:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(path, error, "choose another folder") from None
    return Folder(path, reserved)
