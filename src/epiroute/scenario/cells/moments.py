"""The moment from which a plan starts, as people type it."""

import datetime
import re

from epiroute.errors import InputError
from epiroute.scenario.cells.dates import YEARS
from epiroute.scenario.cells.timezones import as_local

_TIME_ALONE = re.compile(r"(\d{1,2})[:.h](\d\d)")
_DATE_AND_TIME = re.compile(r"(\d{4}-\d\d-\d\d)[T ]+(\d{1,2})[:.h](\d\d)")


def read_now(
    given: datetime.datetime | str, option: str, date: datetime.date, timezone: datetime.tzinfo | None = None
) -> datetime.datetime:
    """Return it as local time, cut to the minute. A time alone is on `date`."""
    try:
        moment = given if isinstance(given, datetime.datetime) else _parse(str(given).strip(), date)
    except ValueError:
        moment = None
    if moment is None or moment.year not in YEARS:
        raise InputError(f'{option}: Write a date and a time, as {date}T11:00. "{given}" is not one.')
    return as_local(moment, timezone).replace(second=0, microsecond=0)


def _parse(text: str, date: datetime.date) -> datetime.datetime:
    if time := _TIME_ALONE.fullmatch(text):
        text = f"{date}T{time[1]:0>2}:{time[2]}"
    elif both := _DATE_AND_TIME.fullmatch(text):
        text = f"{both[1]}T{both[2]:0>2}:{both[3]}"
    return datetime.datetime.fromisoformat(text)
