"""Runs this release and release 1.0 side by side, on a drill and on the same with one more case."""

import csv
import io
import os
import shutil
import subprocess
import sys
import tarfile
import threading
import time
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import tomli_w

_CLONE = Path(__file__).resolve().parent.parent
_RELEASE_1 = "4dd319f"
_ONLY_IN_RELEASE_1 = "pymetis", "reportlab"
_PLANNED = (0, 3)  # Exit statuses.
_WATCH_S = 0.5


class Run(NamedTuple):
    seconds: float
    first_day_s: float | None
    memory_gb: float
    output: str


class Release(NamedTuple):
    """`folder` holds its plans."""

    folder: Path
    environment: dict[str, str]

    def python(self, *arguments: object) -> Run:
        command = [sys.executable, *map(str, arguments)]
        start = time.perf_counter()
        first_day_s = None
        lines = []
        peaks_gb = [0.0]
        with subprocess.Popen(
            command, env=self.environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
        ) as process:
            threading.Thread(target=_watch_memory, args=[process, peaks_gb], daemon=True).start()
            for line in process.stdout or ():
                lines.append(line)
                if "route sheets are ready" in line:
                    first_day_s = time.perf_counter() - start
        if process.returncode not in _PLANNED:
            sys.exit("".join(lines[-20:]))
        return Run(time.perf_counter() - start, first_day_s, max(peaks_gb), "".join(lines))


def _watch_memory(process: subprocess.Popen[str], peaks_gb: list[float]) -> None:
    """On Linux, add up the process and its children. What they share counts once."""
    while process.returncode is None:
        with suppress(OSError):
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            texts = [Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in [process.pid, *children]]
            peaks_gb.append(sum(int(text.split("Pss:")[1].split()[0]) for text in texts if text) / 1e6)
        time.sleep(_WATCH_S)


def this_release(work: Path) -> Release:
    return Release(work, os.environ | {"PYTHONPATH": str(_CLONE / "src")})


def release_1(work: Path) -> Release:
    """`work` gets its `src`, its own libraries in `lib`, and its `cache`, unless it has them."""
    if not (work / "src").is_dir():
        archive = subprocess.check_output(["git", "archive", _RELEASE_1, "src"], cwd=_CLONE)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(work, filter="data")
    if missing := [name for name in _ONLY_IN_RELEASE_1 if not (work / "lib" / name).is_dir()]:
        subprocess.check_call(
            [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", work / "lib", *missing]
        )
    own = {"PYTHONPATH": f"{work / 'src'}{os.pathsep}{work / 'lib'}", "EPIROUTE_CACHE": str(work / "cache")}
    return Release(work, os.environ | own)


def healthy_farms(scenario: Path) -> list[str]:
    return [row["id"] for row in _rows(scenario.with_name("farms.csv")) if not row["status"]]


def _rows(register: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(register.read_text(encoding="utf-8-sig"))))


def copy_drill(scenario: Path, folder: Path, **changed: object) -> Path:
    folder.mkdir()
    for table in scenario.parent.glob("*.csv"):
        shutil.copyfile(table, folder / table.name)
    settings = tomllib.loads(scenario.read_text(encoding="utf-8"))
    settings["roads"] = str((scenario.parent / settings["roads"]).resolve())
    (folder / "scenario.toml").write_text(tomli_w.dumps(settings | changed), encoding="utf-8")
    return folder / "scenario.toml"


def with_one_more_case(scenario: Path, folder: Path, farm: str | None = None) -> Path:
    """Copy the drill, and infect this farm, or else the first healthy one."""
    register = copy_drill(scenario, folder).with_name("farms.csv")
    rows = _rows(register)
    farm = farm or healthy_farms(scenario)[0]
    next(row for row in rows if row["id"] == farm)["status"] = "infected"
    with register.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return folder / "scenario.toml"
