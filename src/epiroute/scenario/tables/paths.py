"""Finds the file that a scenario names."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from epiroute.errors import InputError

_VARIABLE = re.compile(r"\$\{(\w+)\}")


def expand_variables(text: str, where: str, escape: Callable[[str, int], str] | None = None) -> str:
    """Replace each ${NAME} from the environment. `escape` is given the value and its place in `text`."""
    if unset := [name for name in _VARIABLE.findall(text) if name not in os.environ]:
        raise InputError(
            *(f"{where}: Set it first: the environment variable {name} is not set." for name in unset)
        )
    return _VARIABLE.sub(lambda m: escape(os.environ[m[1]], m.start()) if escape else os.environ[m[1]], text)


def locate(file: str, folder: Path, where: str) -> Path:
    """Return the path of a file that a scenario names, or say why it is not there."""
    file = expand_variables(file, where).strip()
    if "://" in file:  # Never echoed, since it may hold a password.
        raise InputError(
            f"{where}: Download it, or give a `url` with a `query`. It is an address, not a file."
        )
    if re.search(r"[\x00-\x1f]", file):
        raise InputError(f"{where}: Write the path with /. A backslash between double quotes is a code.")
    path = folder / os.path.expanduser(file.replace("\\", "/"))  # noqa: PTH111 (Path's raises on ~x.csv)
    try:
        if path.is_file():
            return path.absolute()
        if path.is_dir():
            return _only_shapefile(path, where)
        # A scenario written on Windows need not match its files' letter case.
        alike = [each for each in path.parent.iterdir() if each.name.casefold() == path.name.casefold()]
    except OSError:
        alike = []
    if len(alike) == 1 and alike[0].is_file():
        return alike[0].absolute()
    raise InputError(
        f"{where}: Correct the path, which starts from the scenario's folder: there is no file {path}."
    )


def _only_shapefile(folder: Path, where: str) -> Path:
    found = [path for path in folder.iterdir() if path.suffix.lower() == ".shp"]
    if len(found) != 1:
        raise InputError(f"{where}: Name one file. {folder} is a folder.")
    return found[0].absolute()
