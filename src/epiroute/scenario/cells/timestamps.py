"""A day with a time of day, as people type it and as spreadsheets and databases store it."""

import datetime
import re
from contextlib import suppress
from typing import NamedTuple

from epiroute.scenario.cells.dates import AmbiguousDateError, read_date
from epiroute.scenario.cells.times import DAY_MINUTES, read_time, read_time_cell
from epiroute.scenario.cells.timezones import as_local

_LONGEST = 80
_SERIAL = re.compile(r"([3-6]\d{4})[.,](\d+)")
_SECONDS = re.compile(r"(?<=\d:\d\d):(?!59[.,][5-9])[0-5]\d(?:[.,]\d+)?")  # 59.5 and up is a rounding error.
_CLOCK = (
    r"\d\d?(?:(?:[:.]| ?[hu] ?)\d\d(?::\d\d(?:\.\d+)?)?(?: ?(?:[ap]\.?m\.?|uhr|uur|hrs?|[hu]))?|h| ?[ap]m)"
)
_ZONE = r"(?: ?(?P<utc>z|utc|gmt))?(?: ?(?P<sign>[-+])(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>[0-5]\d))?)?"
_DAY_THEN_TIME = [
    re.compile(pattern + _ZONE, re.IGNORECASE)
    for pattern in (
        rf"(?P<day>.+?\d\.?)(?:t|_|,? (?:at |om |um |à |- )?)(?P<time>{_CLOCK})",
        r"(?P<day>\d{8}|\d+[-/.]\d+[-/.]\d+)[t ](?P<time>\d{4})(?:\d\d)?",
    )
]
_TIME_THEN_DAY = re.compile(rf"(?P<time>{_CLOCK}),? (?:on )?(?P<day>.{{6,}})", re.IGNORECASE)
_NOT_A_MOMENT = "is not a date and a time. Write them as 2026-03-02 11:00."


class Timestamp(NamedTuple):
    """Either part may be missing. `minutes` count from midnight, and `offset` is from UTC."""

    day: datetime.date | None = None
    minutes: int | None = None
    offset: datetime.timedelta | None = None

    def on(self, day: datetime.date, timezone: datetime.tzinfo | None) -> datetime.datetime:
        """Return it in the local time of `timezone`. With no time it is the start of the day."""
        moment = datetime.datetime.combine(day, datetime.time())
        moment += datetime.timedelta(minutes=self.minutes or 0)
        if self.offset is None:
            return moment
        return as_local(moment.replace(tzinfo=datetime.timezone(self.offset)), timezone)


def day_part(text: str) -> str:
    """Return the date as it is written, without the time."""
    parts = _split(text)
    return parts["day"] if parts else text


def read_timestamp(text: str, order: str | None, among_fractions: bool = False) -> Timestamp:
    """Seconds are cut off. `among_fractions` says that its column has fractions of a day."""
    if len(text) > _LONGEST:
        raise ValueError(_NOT_A_MOMENT)
    if serial := _SERIAL.fullmatch(text):
        return Timestamp(read_date(serial[1], order), round(float(f"0.{serial[2]}") * DAY_MINUTES))
    short = _SECONDS.sub("", text) if ":" in text else text
    if re.fullmatch(r"\d\d?[.,]\d+", text):  # Only a time can look like this, and its faults are a time's.
        return Timestamp(minutes=read_time_cell(text, among_fractions))
    with suppress(ValueError):
        return Timestamp(minutes=read_time_cell(short, among_fractions))
    if not (parts := _split(short)):
        if re.search(r"\d:\d", short):  # The reader of dates would pass over a time that is at fault.
            raise ValueError(_NOT_A_MOMENT)
        return Timestamp(_day(short, order))
    is_typed = short == text and not re.search(r"\dT\d", text)
    if parts.get("sign") == "-" and not parts["utc"] and is_typed:
        raise ValueError("may be a range of times. Put its end in a column of its own, headed leave.")
    return Timestamp(_day(parts["day"], order), read_time(parts["time"]), _offset(parts))


def _split(text: str) -> dict[str, str] | None:
    matches = (pattern.fullmatch(text[:_LONGEST]) for pattern in (*_DAY_THEN_TIME, _TIME_THEN_DAY))
    return next((match.groupdict("") for match in matches if match), None)


def _day(text: str, order: str | None) -> datetime.date:
    try:
        day = read_date(text, order)
    except AmbiguousDateError:
        raise
    except ValueError:
        day = None
    if day is None or day.year <= 1970:  # Programs write an empty date as the first day that they know.
        raise ValueError(_NOT_A_MOMENT)
    return day


def _offset(parts: dict[str, str]) -> datetime.timedelta | None:
    if not parts.get("sign"):
        return datetime.timedelta() if parts.get("utc") else None
    offset = datetime.timedelta(hours=int(parts["hours"]), minutes=int(parts["minutes"] or 0))
    return -offset if parts["sign"] == "-" else offset
