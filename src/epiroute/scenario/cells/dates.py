"""Dates in the forms that registers use."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress

from epiroute.scenario.cells.text import word_key

YEARS = range(1899, 2201)
_TIME = r"(?:(?:T|,? )\d\d?[:.h]\d\d[\d:.,]*(?: ?[AP]M)?(?: ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?))?)?"
_YEAR_FIRST = re.compile(
    rf"(\d{{4}})[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?{_TIME}|(\d{{4}})(\d\d)(\d\d)(?:T\d+Z?)?", re.IGNORECASE
)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d)\.?{_TIME}", re.IGNORECASE)
_WORD = r"(?P<month>[^\W\d]{3,})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?"
_NAMED = [
    re.compile(rf"(?:[^\W\d]+,? )??{first}[- /]?{second},?[- /]?(?P<year>\d{{4}}|\d\d){_TIME}", re.IGNORECASE)
    for first, second in ((_DAY, _WORD), (_WORD, _DAY + "(?=[-, /])"))
]
# How the months' names start in English, Dutch, French, German, Spanish and Italian.
_MONTHS = (
    "jan ene gen", "feb fev", "mar maa mrt mrz", "apr avr abr", "may mei mai mag", "jun juin giu",
    "jul juil lug", "aug aou ago", "sep set", "oct okt ott", "nov", "dec dez dic",
)  # fmt: skip
_SPREADSHEET_DAY = re.compile(r"([3-6]\d{4})(?:[.,]\d+)?")
_SHORTEST_DATE = 5
_IN_DIGITS = r"\d{1,4}[-/.]\d\d?[-/.]\d"
_NEXT_RANGE = re.compile(rf"[;|&+]| and |(?<=\d{{4}}), ?(?!\d\d?:)|(?<=\d)(?:, ?| )(?={_IN_DIGITS})")
_UP_TO = re.compile(
    r"\.\.+|[…–—]|--| (?:-|to|till|until|tot|t/m|bis|au) "
    r"|(?<=[/. ]\d{4})-(?=\d\d?[/. ])|(?<=\d{4}-\d\d-\d\d)[-/](?=\d{4}-)",
    re.IGNORECASE,
)
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)


class AmbiguousDateError(ValueError):
    """The day or the month may be first. Unlike a slip in one cell, a setting mends it."""


def date_order(cells: Iterable[str]) -> str | None:
    """Return "day-first" or "month-first" if some date proves it, and "mixed" if both are proved."""
    proved = set()
    for cell in cells:
        if match := _YEAR_LAST.fullmatch(cell):
            first = int(match[1])
            second = int(match[3])
            if first > 12 >= second or second > 12 >= first:
                proved.add("day-first" if first > 12 else "month-first")
    return "mixed" if len(proved) > 1 else next(iter(proved), None)


def is_like_date(text: str) -> bool:
    """Whether a cell gives a day, even an unreadable one. Databases write "never" as 0000 or 9999."""
    if len(text) < _SHORTEST_DATE or not re.search("[1-9]", text):
        return False
    return not re.search(r"\b(9999|0001|1899|1900)\b", text)


def order_in_header(header: str) -> str | None:
    """Return what a header such as "Date (dd/mm/yyyy)" says."""
    if found := re.search(r"(?i)(?:(dd\W?mm)|mm\W?dd)\W?yy", header):
        return "day-first" if found[1] else "month-first"
    return None


def read_date(text: str, order: str | None) -> datetime.date | None:
    """Return None for the year 9999, which is how databases write "never"."""
    if serial := _SPREADSHEET_DAY.fullmatch(text):
        return _SPREADSHEET_EPOCH + datetime.timedelta(int(serial[1]))
    if parts := _year_month_day(text, order):
        year, month, day = parts
        year += 2000 * (year < 100)
        if year == datetime.MAXYEAR:
            return None
        if year in YEARS:
            with suppress(ValueError):
                return datetime.date(year, month, day)
    raise ValueError("is not a date. Write year, month and day, as 2026-03-02.")


def read_last_date(text: str, order: str | None) -> datetime.date:
    """Read a date, with "never" as the last day that a scenario can have."""
    return read_date(text, order) or datetime.date(YEARS[-1], 12, 31)


def split_date_ranges(text: str) -> list[tuple[str, str]]:
    """Return the first and the last day of each part of "2026-03-03;2026-03-05..2026-03-08", unread."""
    parts = (_UP_TO.split(part, maxsplit=1) for part in _NEXT_RANGE.split(text) if part.strip())
    return [(ends[0].strip(), ends[-1].strip()) for ends in parts]


def date_range(first: datetime.date, last: datetime.date) -> tuple[datetime.date, datetime.date]:
    if last < first:
        raise ValueError("ends before it starts. Put the earlier day first, as 2026-03-05..2026-03-08.")
    return first, last


def _year_month_day(text: str, order: str | None) -> tuple[int, ...] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return tuple(int(part) for part in match.groups() if part)
    if match := _YEAR_LAST.fullmatch(text):
        first = int(match[1])
        second = int(match[3])
        year = int(match[4])
        if order == "mixed":
            order = date_order([text])
        elif order is None and match[2] == ".":  # No country writes month.day.year.
            order = "day-first"
        if order is None and first != second and max(first, second) <= 12:
            raise AmbiguousDateError(
                "may have the day or the month first, and its column does not settle which. If the day is "
                'first, set dates = "day-first" for this table; if not, "month-first".'
            )
        return (year, first, second) if order == "month-first" else (year, second, first)
    if match := _NAMED[0].fullmatch(text) or _NAMED[1].fullmatch(text):
        for month, starts in enumerate(_MONTHS, 1):
            if word_key(match["month"]).startswith(tuple(starts.split())):
                return int(match["year"]), month, int(match["day"])
    return None
