"""Days and times as the reader writes them. Clocks have 24 hours in every language.

English keeps 2026-03-04, since its readers disagree on what 03/04 means.
"""

import datetime
from functools import lru_cache

from epiroute.text.locales import ENGLISH, current_locale

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def clock(time: datetime.datetime | datetime.time) -> str:
    return f"{time.hour:02}:{time.minute:02}"


def weekday(date: datetime.date, *, short: bool = False) -> str:
    """Return "Tuesday", or "Tue"."""
    if current_locale().language == ENGLISH:
        name = _WEEKDAYS[date.weekday()]
        return name[:3] if short else name
    return _by_pattern(_date_of(date), "E" if short else "EEEE", current_locale().cldr_name)


def calendar_date(date: datetime.date) -> str:
    """Return "2026-03-03", or in Dutch "3 mrt 2026"."""
    if current_locale().language == ENGLISH:
        return _date_of(date).isoformat()
    return _by_skeleton(_date_of(date), "yMMMd", current_locale().cldr_name)


def day(date: datetime.date, *, short: bool = False) -> str:
    """Return "Tuesday 2026-03-03", or "Tue 2026-03-03"."""
    if current_locale().language == ENGLISH:
        return f"{weekday(date, short=short)} {calendar_date(date)}"
    if short:
        return _by_skeleton(_date_of(date), "yMMMEd", current_locale().cldr_name)
    return _by_pattern(_date_of(date), "full", current_locale().cldr_name)


def day_and_month(date: datetime.date) -> str:
    """Return "03 Mar", where the year goes without saying."""
    if current_locale().language == ENGLISH:
        return f"{date:%d %b}"
    return _by_skeleton(_date_of(date), "MMMd", current_locale().cldr_name)


def _date_of(date: datetime.date) -> datetime.date:
    return date.date() if isinstance(date, datetime.datetime) else date


@lru_cache(maxsize=4096)
def _by_skeleton(date: datetime.date, skeleton: str, cldr_name: str) -> str:
    """A skeleton only names the fields. The language gives their order, and the marks between them."""
    from babel.dates import format_skeleton

    return format_skeleton(skeleton, datetime.datetime.combine(date, datetime.time()), locale=cldr_name)


@lru_cache(maxsize=4096)
def _by_pattern(date: datetime.date, pattern: str, cldr_name: str) -> str:
    from babel.dates import format_date

    return format_date(date, pattern, locale=cldr_name)
