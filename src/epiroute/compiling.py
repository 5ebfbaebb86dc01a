"""Tells the user when a run is slow only because it is the first."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from epiroute.progress import Progress

_NOTE = "compiling, on the first run only"


class _Announcer(event.Listener):
    """Adds a note to each phase in which Numba compiles a kernel rather than loading it."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._caller = threading.current_thread()
        self._last = ("Starting", 0, 0)
        self._compiled = False

    def report(self, phase: str, done: int, total: int) -> None:
        self._compiled &= phase == self._last[0]
        self._last = phase, done, total
        self._progress(f"{phase} ({_NOTE})" if self._compiled else phase, done, total)

    def on_start(self, event: event.Event) -> None:
        is_news = not self._compiled
        self._compiled = True
        if is_news and threading.current_thread() is self._caller:  # Other threads wait for the next report.
            self.report(*self._last)

    def on_end(self, event: event.Event) -> None:
        """Nothing to tell."""


@contextmanager
def announcing_compilation(progress: Progress) -> Iterator[Progress]:
    announcer = _Announcer(progress)
    with event.install_listener("numba:compile", announcer):
        yield announcer.report
