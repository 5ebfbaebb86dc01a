"""Logs of a vehicle that drives straight between points at 10 m/s, on 2 March 2026 in UTC."""

import datetime

import numpy as np

from benchmarks.tracks.driving import seconds, write_table
from tests.maps import lon_lat

SETTINGS = {"timezone": "UTC", "vets": {"visit_hours": 0.25}}


def fixes(*way, start="08:00", every_s=20):
    """A point in `way` is driven to, and a number is so many minutes of standing."""
    times = [seconds(datetime.datetime.fromisoformat(f"2026-03-02T{start}"))]
    points = [way[0]]
    for each in way[1:]:
        is_point = isinstance(each, tuple)
        times.append(times[-1] + (np.hypot(*np.subtract(each, points[-1])) / 10 if is_point else 60 * each))
        points.append(each if is_point else points[-1])
    at = np.arange(times[0], times[-1] + 1, every_s)
    return np.column_stack([at, *lon_lat([np.interp(at, times, axis) for axis in zip(*points, strict=True)])])


def written(world, rows, vehicle="V/1"):
    write_table(path := world.folder / "log.csv", {vehicle: rows})
    return path
