"""Times as minutes from the start of the calendar, so that no figure in a plan can overflow a date."""

import datetime

from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle, Window

SLACK_MINUTES = 1.1  # Two times that are compared are each rounded to the minute.


def minute_of(time: datetime.datetime) -> float:
    return time.toordinal() * DAY_MINUTES + 60 * time.hour + time.minute + time.second / 60


def midnight_of(day: datetime.date) -> int:
    return day.toordinal() * DAY_MINUTES


def date_of(minute: float) -> datetime.date:
    return datetime.date.fromordinal(int(min(max(minute / DAY_MINUTES, 1), datetime.date.max.toordinal())))


def time_of(minute: float) -> datetime.datetime:
    """Return a time that is at least a day from the end of the calendar."""
    day = min(date_of(minute), datetime.date.max - datetime.timedelta(days=2))
    return datetime.datetime.combine(day, datetime.time()) + datetime.timedelta(minutes=minute % DAY_MINUTES)


def clock(minute: float) -> str:
    """Return "14:05"."""
    return "{:02.0f}:{:02.0f}".format(*divmod(round(minute, 0) % DAY_MINUTES, 60))


def working_hours(job: Job, vehicle: Vehicle | None) -> Window:
    if vehicle and vehicle.hours:
        return vehicle.hours
    if job.shape == "haul":  # Its trucks work round the clock, so their days are those of the calendar.
        return Window(0, DAY_MINUTES)
    opens = 60 * job.start.hour + job.start.minute
    return Window(opens, opens + DAY_MINUTES)


def is_within(window: Window, minute: float) -> bool:
    return (minute - window.opens) % DAY_MINUTES <= window.closes - window.opens
