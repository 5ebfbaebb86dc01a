"""What can be checked without Windows, or QGIS 4."""

import configparser
import re
import runpy
from pathlib import Path

import pytest

_PLUGIN = Path(__file__).parents[2] / "qgis_plugin/epiroute_qgis"
_INSTALLS = runpy.run_path(str(_PLUGIN / "installs.py"))
find_install = _INSTALLS["find_install"]
program_at = _INSTALLS["program_at"]


def install(path):
    path.parent.mkdir(parents=True)
    path.touch(mode=0o755)
    return path


@pytest.mark.parametrize(
    "place",
    [
        ".local/bin",
        "pipx/venvs/epiroute/Scripts",
        "AppData/Local/pipx/pipx/venvs/epiroute/Scripts",
        "AppData/Roaming/uv/tools/epiroute/Scripts",
        "AppData/Roaming/Python/Python313/Scripts",
        "own bin",
        "active/Scripts",
        ".venv/Scripts",
    ],
)
def test_it_finds_an_install_on_windows(tmp_path, place):
    folders = {
        "APPDATA": "AppData/Roaming",
        "LOCALAPPDATA": "AppData/Local",
        "PIPX_BIN_DIR": "own bin",
        "VIRTUAL_ENV": "active",
    }
    environment = {name: str(tmp_path / folder) for name, folder in folders.items()}
    assert find_install(environment, tmp_path, is_windows=True) is None
    program = install(tmp_path / place / "epiroute.exe")
    assert find_install(environment, tmp_path, is_windows=True) == program


def test_the_path_goes_first(tmp_path):
    usual = install(tmp_path / ".local/bin/epiroute")
    own = install(tmp_path / "tools/epiroute")
    assert find_install({}, tmp_path, is_windows=False) == usual
    assert find_install({"PATH": str(own.parent)}, tmp_path, is_windows=False) == own


@pytest.mark.parametrize("chosen", ["env", "env/Scripts", "env/Scripts/epiroute", "env/Scripts/epiroute.exe"])
def test_a_chosen_place_needs_no_ending(tmp_path, chosen):
    program = install(tmp_path / "env/Scripts/epiroute.exe")
    assert program_at(tmp_path / chosen, is_windows=True) == program


def test_it_is_written_for_qt_5_and_6():
    metadata = configparser.ConfigParser()
    metadata.read(_PLUGIN / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["qgisMaximumVersion"] == "4.99"
    source = "".join(path.read_text(encoding="utf-8") for path in _PLUGIN.glob("*.py"))
    unscoped_enums = re.findall(r"\bQ\w+\.[A-Z][a-z]\w*\b(?![.(])", source)
    assert unscoped_enums == []
    assert not re.search(r"PyQt[56]|exec_\(|QVariant", source)
