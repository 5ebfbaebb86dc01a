"""When an entry was made. A phone's clock may be wrong, so only the spans that it has measured are used."""

import datetime
from typing import NamedTuple

from epiroute.desk.drivers.entries import Entry
from epiroute.scenario.cells.timezones import as_local
from epiroute.scenario.model.settings import Settings

_SLOW_ANSWER = datetime.timedelta(minutes=2)
_LONGEST_WAIT = datetime.timedelta(days=30)
_ONE_SHIFT = datetime.timedelta(hours=12)


class Made(NamedTuple):
    """It is `doubtful` if the phone's clock was set while the entry waited, or just before it was made."""

    moment: datetime.datetime
    doubtful: bool


def when_made(entry: Entry, sent: datetime.datetime, received: datetime.datetime) -> Made:
    """Count on from the last contact, since a phone often sets its clock just when the signal is back."""
    ages = [sent - entry.made]
    oldest = _LONGEST_WAIT
    if contact := entry.contact:
        oldest = min(oldest, received - contact.desk)
        ages.insert(0, (received - contact.desk) - (entry.made - contact.phone))
    possible = [age for age in ages if -_SLOW_ANSWER <= age <= oldest + _SLOW_ANSWER]
    age = max([datetime.timedelta(), *possible[:1]])
    return Made(received - age, not possible or max(ages) - min(ages) > _SLOW_ANSWER)


def local_minute(moment: datetime.datetime, settings: Settings) -> datetime.datetime:
    return as_local(moment, settings.tzinfo).replace(second=0, microsecond=0)


def time_on_record(
    moment: datetime.datetime, planned: datetime.datetime, settings: Settings, desk_time: datetime.datetime
) -> datetime.datetime:
    """In an exercise, today's time means nothing, and the timetable stands in for it.

    A trip that is driven on its own day is no exercise, even if nobody has moved the desk's date on.
    """
    real = local_minute(moment, settings)
    is_on_its_day = real.date() == planned.date() or abs(real - planned) <= _ONE_SHIFT
    if is_on_its_day or settings.date == settings.present().date():
        return real
    return planned if planned.date() <= settings.date else desk_time
