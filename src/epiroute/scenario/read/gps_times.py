"""The times of a GPS log, to the second. A log has a million different ones, so each hour is read once."""

import datetime
import re
from functools import cache
from math import nan

import numpy as np

from epiroute.arrays import Floats, Mask
from epiroute.errors import InputError
from epiroute.scenario.cells.dates import AmbiguousDateError
from epiroute.scenario.cells.times import is_day_fraction
from epiroute.scenario.cells.timestamps import day_part, read_timestamp
from epiroute.scenario.read.fields import order_of_dates
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.tables.table import MAX_FAULTS

_DAY_S = 86_400
_EPOCH = datetime.datetime(1970, 1, 1)
_EPOCH_YEARS_S = (6e8, 7e9)  # From 1989 to 2191.
_MINUTES_AND_SECONDS = [
    re.compile(pattern)
    for pattern in (
        r"(?<=\d):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))?",
        r"(?:(?<=^\d\d)|(?<=[ T]\d\d)|(?<=^\d)|(?<=[ T]\d))\.([0-5]\d)\.([0-5]\d)(?![.\d])",
        r"(?:(?<=^\d{8}[T _]\d\d)|(?<=^\d\d))([0-5]\d)([0-5]\d)(?=Z?$)",
    )
]
_COMPACT = re.compile(r"((?:19|20)\d{6})(\d{6})")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_SERIAL = re.compile(r"([3-6]\d{4})([.,]\d+)")
_UTC_IN_HEADER = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?([-+]\d\d?)(?::?(\d\d))?)?")
_MAX_UNREAD = 100 * MAX_FAULTS  # Different cells. Past that the column holds something else.

_Parts = tuple[float, float, float]  # The day's start, the time of day and the offset, in seconds or NaN.


def read_gps_times(table: MappedTable) -> tuple[Floats, Mask]:
    """Return seconds since 1970, or NaN, and which are UTC. The others are as some clock showed them."""
    fields = [field for field in ("time", "date") if field in table]
    if not fields:
        raise InputError(*table.problems, table.lacks("`time` column", "time"))
    columns = [_split_column(table.cells(field)) for field in fields]
    days = list({day_part(hour) for hours, _ in columns for hour in set(hours)})
    order = next(filter(None, (order_of_dates(table, field, days) for field in fields)), None)
    parts = [_read(table, field, *column, order) for field, column in zip(fields, columns, strict=True)]
    day_s, time_s, offset_s = np.where(np.isnan(parts[0]), parts[-1], parts[0]).T
    if len(parts) > 1:  # The midnight of a date column is no time for a row that lacks its own.
        time_s[np.isnan(parts[0][:, 1]) & (parts[1][:, 1] == 0)] = nan
    if said := _UTC_IN_HEADER.search(" ".join(map(table.header, fields))):
        hours = said[1] or "0"
        ahead_s = 3600 * abs(int(hours)) + 60 * int(said[2] or 0)
        offset_s[np.isnan(offset_s)] = -ahead_s if hours[0] == "-" else ahead_s
    return day_s + time_s - np.nan_to_num(offset_s), ~np.isnan(offset_s)


def _split_column(cells: list[str]) -> tuple[list[str], Floats]:
    known: dict[str, tuple[str, float]] = {}
    pairs = [known.get(cell) or known.setdefault(cell, _split(cell)) for cell in cells]
    return [hour for hour, _ in pairs], np.array([seconds for _, seconds in pairs], float)


def _split(text: str) -> tuple[str, float]:
    """Return the cell as it would be written on the hour or at midnight, and the seconds since then."""
    if ":" not in text:
        if compact := _COMPACT.fullmatch(text):
            text = f"{compact[1]}T{compact[2]}"
        elif serial := _SERIAL.fullmatch(text):
            return f"{serial[1]}.0", round(float(serial[2].replace(",", ".")) * _DAY_S)
        elif is_day_fraction(text):
            return "00:00", round(float(text.replace(",", ".")) * _DAY_S)
        elif len(text) > 8 and _NUMBER.fullmatch(text):
            number = float(text.replace(",", "."))
            for seconds in (number, number / 1e3, number / 1e6):
                if _EPOCH_YEARS_S[0] < seconds < _EPOCH_YEARS_S[1]:
                    return "2000-01-01T00:00Z", seconds - 946_684_800
    for pattern in _MINUTES_AND_SECONDS:
        if found := pattern.search(text):
            seconds = 60 * int(found[1]) + float((found[2] or "0").replace(",", "."))
            return f"{text[: found.start()]}:00:00{text[found.end() :]}", seconds
    return text, 0


def _read(table: MappedTable, field: str, hours: list[str], since_s: Floats, order: str | None) -> Floats:
    """A cell that cannot be read has no time. One that can be read in two ways stops the reading."""
    unread = 0

    @cache
    def read(text: str) -> _Parts:
        nonlocal unread
        if not text or unread > _MAX_UNREAD:
            return nan, nan, nan
        try:
            day, minutes, offset = read_timestamp(text, order)
        except AmbiguousDateError:
            advice = table.layout.set_key("dates", "day-first")
            raise InputError(
                f"{table.where([hours.index(text)], field)}: If the day is first, {advice}; if not, "
                f'"month-first". "{day_part(text)}" can be read in two ways.'
            ) from None
        except ValueError:
            unread += 1
            return nan, nan, nan
        return (
            nan if day is None else (day - _EPOCH.date()).days * _DAY_S,
            nan if minutes is None else 60 * minutes,
            nan if offset is None else offset.total_seconds(),
        )

    parts = np.array(list(map(read, hours)), float).reshape(-1, 3)
    parts[:, 1] += since_s
    return parts


def clock_to_utc(clock_s: Floats, timezone: datetime.tzinfo | None) -> Floats:
    """Convert one vehicle's times, in the order of their rows.

    When summer time ends, the clocks show one hour twice. The order of the rows then tells which is meant.
    """
    quarters, quarter_of = np.unique(clock_s // 900 * 900, return_inverse=True)
    moments = [(_EPOCH + datetime.timedelta(seconds=each)).replace(tzinfo=timezone) for each in quarters]
    first_s, second_s = (
        clock_s + (np.array([each.replace(fold=fold).timestamp() for each in moments]) - quarters)[quarter_of]
        for fold in (0, 1)
    )
    twice = np.flatnonzero(second_s > first_s)
    if len(twice) and clock_s[0] > clock_s[-1]:  # The newest row is on top.
        twice = twice[::-1]
    for day in np.unique(clock_s[twice] // _DAY_S):
        rows = twice[clock_s[twice] // _DAY_S == day]
        steps_back = np.flatnonzero(np.diff(clock_s[rows]) < 0)
        if len(steps_back) == 1:
            later = rows[steps_back[0] + 1 :]
            first_s[later] = second_s[later]
    return np.asarray(first_s)
