"""The times of movements, to the minute. A million cells may differ, but their days and minutes are few."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Mask
from epiroute.errors import InputError
from epiroute.scenario.cells.dates import AmbiguousDateError
from epiroute.scenario.cells.times import DAY_MINUTES, is_day_fraction
from epiroute.scenario.cells.timestamps import Timestamp, day_part, read_timestamp
from epiroute.scenario.model.movements import NOT_GIVEN
from epiroute.scenario.read.fields import local_time, settle_date_order
from epiroute.scenario.read.mapped_table import MappedTable, factorized

NO_OFFSET = DAY_MINUTES
# A day, a clock time and a zone, without the seconds; or else the whole cell. 9:00-11:00 has no zone.
_PARTS = re.compile(
    r"([\d./-]{6,10})(?! \d\d?:\d\d ?-)([T ]\d\d?:\d\d)(?::(?!59\.[5-9])[0-5]\d(?:\.\d+)?)?"
    r"( ?(?:[AP]M|Z|[-+]\d\d(?::?\d\d)?)|)\Z|(.*)",
    re.DOTALL,
)
_ANY_DAY = "2000-01-01T"
_QUARTER_HOUR = 15  # Clocks change only on one.


class Timestamps(NamedTuple):
    """By row: a date's ordinal and the minutes from midnight, or `NOT_GIVEN`; and minutes ahead of UTC."""

    day: Int32s
    minutes: Int32s
    offset: Int32s
    is_unread: Mask


def read_timestamps(table: MappedTable, field: str) -> Timestamps:
    """One slip is no error. A date that may be read in two ways is, since all rows depend on it."""
    cells = table.cells(field)
    different, codes = (cells, np.arange(len(cells))) if _mostly_differ(cells) else factorized(cells)
    heads = []
    tails = []
    for match in map(_PARTS.match, different):
        assert match
        head, clock, zone, whole = match.groups("")
        heads.append(head or whole)
        tails.append(clock + zone)
    days, day_codes = factorized(heads)
    clocks, clock_codes = factorized(tails)
    order = settle_date_order(table, [field], list(map(day_part, days)))
    read = partial(_read, order=order, among_fractions=any(map(is_day_fraction, days)))
    try:
        stamps = _as_numbers(days, read)[day_codes]
    except ValueError:
        table.parse(field, cells, read, None)  # For the rows that are at fault.
        raise InputError(*table.problems) from None
    has_clock = np.array(list(map(bool, clocks)), np.bool_)[clock_codes]
    stamps[has_clock, 1:] = _as_numbers([_ANY_DAY + each[1:] for each in clocks], read)[
        clock_codes[has_clock], 1:
    ]
    is_unread = np.array(list(map(bool, days)), np.bool_)[day_codes] & (stamps[:, :2] == NOT_GIVEN).all(
        axis=1
    )
    day, minutes, offset = stamps[codes].T
    return Timestamps(day, minutes, offset, is_unread[codes])


def in_local_time(table: MappedTable, day: Int32s, minutes: Int32s, offset: Int32s) -> tuple[Int32s, Int32s]:
    """Return the days and minutes, converted where they have an offset."""
    rows = np.flatnonzero((offset != NO_OFFSET) & (day != NOT_GIVEN))
    universal = day[rows].astype(np.int64) * DAY_MINUTES + minutes[rows] - offset[rows]
    quarters, codes = np.unique(universal - universal % _QUARTER_HOUR, return_inverse=True)
    ahead = []
    for quarter in quarters.tolist():
        date = datetime.date.fromordinal(quarter // DAY_MINUTES)
        local = local_time(table, Timestamp(date, quarter % DAY_MINUTES, datetime.timedelta()), date)
        ahead.append(local.toordinal() * DAY_MINUTES + local.hour * 60 + local.minute - quarter)
    day = day.copy()
    minutes = minutes.copy()
    day[rows], minutes[rows] = np.divmod(universal + np.array(ahead, np.int64)[codes], DAY_MINUTES)
    return day, minutes


def _mostly_differ(cells: Sequence[str]) -> bool:
    sample = cells[:: len(cells) // 5000 + 1]
    return len(set(sample)) > 0.95 * len(sample)


def _read(text: str, order: str | None, among_fractions: bool) -> Timestamp:
    try:
        return read_timestamp(text, order, among_fractions)
    except AmbiguousDateError:
        raise
    except ValueError:
        return Timestamp()


def _as_numbers(texts: Sequence[str], read: Callable[[str], Timestamp]) -> Int32s:
    numbers = [
        (
            NOT_GIVEN if day is None else day.toordinal(),
            NOT_GIVEN if minutes is None else minutes,
            NO_OFFSET if offset is None else offset // datetime.timedelta(minutes=1),
        )
        for day, minutes, offset in map(read, texts)
    ]
    return np.array(numbers, np.int32).reshape(-1, 3)
