"""Where the epiroute program may be. On Windows and macOS, QGIS does not get the user's PATH."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Optional

_BIN_VARIABLES = ("PIPX_BIN_DIR", "UV_TOOL_BIN_DIR", "XDG_BIN_HOME", "VIRTUAL_ENV")
# Under each variable's folder: the environments of pipx and uv, and the scripts of pip.
_UNDER_VARIABLES = {
    "PIPX_HOME": ("venvs/epiroute",),
    "UV_TOOL_DIR": ("epiroute",),
    "APPDATA": ("uv/tools/epiroute", "uv/data/tools/epiroute", "Python/Python3*"),
    "LOCALAPPDATA": ("pipx/pipx/venvs/epiroute", "pipx/venvs/epiroute", "Programs/Python/Python3*"),
}
_UNDER_HOME = (
    ".local/bin",
    "pipx/venvs/epiroute",
    ".venv",
    "venv",
    "epiroute/.venv",
    ".virtualenvs/epiroute",
)


def program_at(place: Path, is_windows: bool) -> Optional[Path]:
    """Return the program that `place` names: itself, or one in that folder or virtual environment.

    Before Python 3.12, shutil.which adds no .exe to a name that has a folder.
    """
    file = place
    if is_windows and place.suffix.lower() != ".exe":
        file = Path(f"{place}.exe")
    return file if _is_program(file) else _program_in(place, is_windows)


def find_install(environment: Mapping[str, str], home: Path, is_windows: bool) -> Optional[Path]:
    found = (_program_in(folder, is_windows) for folder in _folders(environment, home))
    return next(filter(None, found), None)


def _program_in(folder: Path, is_windows: bool) -> Optional[Path]:
    names = ("epiroute.exe", "Scripts/epiroute.exe") if is_windows else ("epiroute", "bin/epiroute")
    return next((folder / name for name in names if _is_program(folder / name)), None)


def _is_program(path: Path) -> bool:
    return os.access(path, os.X_OK) and path.is_file()


def _folders(environment: Mapping[str, str], home: Path) -> Iterator[Path]:
    named = [*environment.get("PATH", "").split(os.pathsep), *map(environment.get, _BIN_VARIABLES)]
    yield from (Path(folder) for folder in named if folder)
    yield from (home / folder for folder in _UNDER_HOME)
    for variable, patterns in _UNDER_VARIABLES.items():
        if folder := environment.get(variable):
            for pattern in patterns:
                yield from sorted(Path(folder).glob(pattern), reverse=True)
