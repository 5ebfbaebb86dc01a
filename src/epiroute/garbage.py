"""When memory is looked through for garbage, and when it is given back."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def gc_paused() -> Iterator[None]:
    """Python would else search a country's farms and trips for cycles again and again while they are made."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def give_back_memory() -> None:
    """glibc keeps what each thread has freed, so a server would grow with every plan."""
    if sys.platform == "linux":
        import ctypes

        if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
            trim(0)
