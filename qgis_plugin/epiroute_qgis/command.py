"""Finds and runs the epiroute program, and passes on what it says."""

import os
import queue
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsSettings

from .installs import find_install, program_at

_REMEMBERED = "epiroute/program"
_PROGRESS = re.compile(r"(.+) …(?: (\d+) %)?")
# QGIS points these at its own Python, GDAL and PROJ, which would break epiroute's.
_QGIS_OWN = re.compile(r"PYTHON(HOME|PATH|STARTUP)$|GDAL_(DATA|DRIVER_PATH)$|PROJ_(LIB|DATA)$", re.IGNORECASE)
_POLL_S = 0.1
_GRACE_S = 5
_PLANNED = 0
_FARMS_NOT_PLANNED = 3


def find_program(chosen: str) -> str:
    """Return the program that was chosen now or before, or else one that is installed in a usual place."""
    is_windows = sys.platform == "win32"
    if chosen:
        if not (found := program_at(Path(chosen), is_windows) or shutil.which(chosen)):
            raise QgsProcessingException(f"Choose the epiroute program itself. {chosen} is not a program.")
        QgsSettings().setValue(_REMEMBERED, str(found))
        return str(found)
    remembered = QgsSettings().value(_REMEMBERED, "")
    found = program_at(Path(remembered), is_windows) if remembered else None
    if found := found or find_install(os.environ, Path.home(), is_windows):
        return str(found)
    raise QgsProcessingException(
        "Install the epiroute program, or choose it under Advanced Parameters. It was not found."
    )


def run(arguments: list[str], feedback: QgsProcessingFeedback) -> bool:
    """Run it to its end, and return whether every farm that should be served is."""
    try:
        process = subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env={name: value for name, value in os.environ.items() if not _QGIS_OWN.match(name)},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(
            f"Install epiroute again, or choose it under Advanced Parameters. "
            f"{arguments[0]} cannot be started: {error.strerror}."
        ) from None
    try:
        said = _relay(process, feedback)
    finally:
        _stop(process)
    if process.returncode not in (_PLANNED, _FARMS_NOT_PLANNED):
        raise QgsProcessingException("\n".join(said) or f"epiroute ended with status {process.returncode}.")
    for line in said:
        feedback.pushInfo(line)
    return process.returncode == _PLANNED


def _relay(process: subprocess.Popen, feedback: QgsProcessingFeedback) -> list[str]:
    """Show progress and warnings as they come, and return the other lines."""
    lines: queue.Queue = queue.Queue()
    # A thread reads, so that Cancel works while the program is silent.
    threading.Thread(target=_read, args=(process.stdout, lines), daemon=True).start()
    said = []
    phase = ""
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=_POLL_S)
        except queue.Empty:
            continue
        if line is None:
            process.wait()
            return said
        if line.startswith("Warning ("):
            feedback.pushWarning(line)
        elif step := _PROGRESS.fullmatch(line):
            if step[1] != phase:
                feedback.setProgressText(phase := step[1])
            feedback.setProgress(int(step[2] or 0))
        else:
            said.append(line)
    raise QgsProcessingException("Cancelled.")


def _read(output: Iterable[str], lines: queue.Queue) -> None:
    for line in output:
        lines.put(line.rstrip())
    lines.put(None)


def _stop(process: subprocess.Popen) -> None:
    if process.poll() is None and sys.platform != "win32":
        process.terminate()  # It then tidies up. SIGINT would be ignored wherever QGIS itself ignores it.
        with suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE_S)
    process.kill()
    process.wait()
