"""How many cores to work on."""

import os

from epiroute.errors import InputError


def count_workers(asked: int | None) -> int:
    """Return so many, or else one for each core."""
    if asked is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if asked < 1:
        raise InputError(f"--workers: {asked} is too few. Give 1 or more, or leave it out to use every core.")
    return asked
