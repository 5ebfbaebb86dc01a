"""Checks that `pip install .` needs no compiler, on each platform and Python that the README names.

pip alone cannot tell. It reads environment markers for the machine that it runs on, and with --only-binary
it falls back to an old release that has a wheel, where a user's pip would compile the newest. So uv first
works out which releases each target would get, and pip must then find a wheel for exactly those.
"""

import subprocess
import sys
import tomllib
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[1]
_PYTHON_CLASSIFIER = "Programming Language :: Python :: 3."
_GLIBC = ["2014", *(f"_2_{minor}" for minor in range(17, 29))]  # Up to that of RHEL 8 and Debian 10.
# By uv's name for a platform, the tags that pip accepts there.
PLATFORMS = {
    "x86_64-pc-windows-msvc": ["win_amd64"],
    "aarch64-apple-darwin": ["macosx_14_0_arm64"],
    "x86_64-manylinux_2_28": [f"manylinux{glibc}_x86_64" for glibc in _GLIBC],
    "aarch64-manylinux_2_28": [f"manylinux{glibc}_aarch64" for glibc in _GLIBC],
}


def supported_pythons() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [name.split()[-1] for name in project["classifiers"] if name.startswith(_PYTHON_CLASSIFIER)]


def releases(platform: str, python: str, *options: str) -> set[str]:
    """Return pins such as `numpy==2.4.6`, for all that the target would install."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--quiet", "--no-header"]
    command += ["--no-annotate", "--python", sys.executable, "--python-version", python]
    command += ["--python-platform", platform, *options]
    return set(subprocess.check_output(command, cwd=ROOT, text=True).split())


def have_wheels(pins: list[str], platform: str, python: str, folder: str) -> bool:
    command = [sys.executable, "-m", "pip", "download", "--only-binary", ":all:", "--no-deps"]
    command += ["--dest", folder, "--python-version", python]
    command += [f"--platform={tag}" for tag in PLATFORMS[platform]]
    return subprocess.run([*command, *pins], capture_output=True).returncode == 0


def without_wheel(pins: list[str], platform: str, python: str, folder: str) -> list[str]:
    """pip stops at the first pin that fails, so halve the list to find them all."""
    if not pins or have_wheels(pins, platform, python, folder):
        return []
    if len(pins) == 1:
        return pins
    halves = pins[: len(pins) // 2], pins[len(pins) // 2 :]
    return [pin for half in halves for pin in without_wheel(half, platform, python, folder)]


def main(pythons: list[str]) -> int:
    status = 0
    for python, platform in product(pythons, PLATFORMS):
        newest = releases(platform, python)  # What `pip install .` takes.
        tested = releases(platform, python, "--constraint", "constraints.txt")  # What `make demo` takes.
        with TemporaryDirectory() as folder:
            lacking = without_wheel(sorted(newest), platform, python, folder)
            lacking += without_wheel(sorted(tested - newest), platform, python, folder)
        if lacking:
            status = 1
            print(f"Python {python}, {platform}: no wheel for {', '.join(lacking)}", flush=True)
        else:
            print(f"Python {python}, {platform}: wheels for all {len(newest)} packages", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or supported_pythons()))
