"""A farm's windows and a vehicle's hours: a column of ranges, or a pair of columns with their ends."""

from collections.abc import Iterable, Sequence
from functools import partial

from epiroute.scenario.cells.times import (
    DAY_MINUTES,
    is_day_fraction,
    read_time_cell,
    read_time_ranges,
    time_range,
)
from epiroute.scenario.model.vehicle import Window
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.ranges import read_ends, with_pairs

Windows = tuple[Window, ...]


def read_windows(table: MappedTable, field: str) -> list[Windows]:
    """Return each row's windows, sorted and merged. The pair of columns is FIELD_from and FIELD_to."""
    windows: list[Windows] = table.read(field, lambda text: merged(read_time_ranges(text)), ())
    if ends := read_ends(table, field):
        among_fractions = any(is_day_fraction(cell) for column in ends for cell in set(column))
        read_end = partial(read_time_cell, among_fractions=among_fractions)
        return with_pairs(table, field, windows, ends, read_end, lambda *pair: merged([time_range(*pair)]))
    return windows


def merged(ranges: Iterable[tuple[int, int]]) -> Windows:
    """Join those that overlap or touch, also across midnight."""
    windows: list[Window] = []
    for opens, closes in sorted(_within_day(ranges)):
        if windows and opens <= windows[-1].closes:
            windows[-1] = Window(windows[-1].opens, max(closes, windows[-1].closes))
        else:
            windows.append(Window(opens, closes))
    if len(windows) > 1 and windows[0].opens == 0 and windows[-1].closes == DAY_MINUTES:
        morning = windows.pop(0)
        windows[-1] = Window(windows[-1].opens, DAY_MINUTES + morning.closes)
    return tuple(windows)


def in_common(choices: Sequence[Windows]) -> Windows:
    """Return the times that lie within each of the choices."""
    shared = [(0, DAY_MINUTES)]
    for windows in choices:
        overlaps = (
            (max(opens, start), min(closes, end))
            for opens, closes in _within_day(windows)
            for start, end in shared
        )
        shared = [(opens, closes) for opens, closes in overlaps if opens < closes]
    return merged(shared)


def _within_day(ranges: Iterable[tuple[int, int]]) -> Iterable[tuple[int, int]]:
    for opens, closes in ranges:
        yield opens, min(closes, DAY_MINUTES)
        if closes > DAY_MINUTES:
            yield 0, closes - DAY_MINUTES
