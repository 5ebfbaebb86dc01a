"""Which working day a moment belongs to, and moments as the solver's ticks."""

import datetime

from epiroute.routing.weights import TICKS_PER_MINUTE
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle

DAY = datetime.timedelta(days=1)
HOUR = datetime.timedelta(hours=1)
MINUTE = datetime.timedelta(minutes=1)


def midnight_of(day: datetime.date) -> datetime.datetime:
    return datetime.datetime.combine(day, datetime.time())


def minutes_into(day: datetime.date, time: datetime.datetime) -> int:
    return (time - midnight_of(day)) // MINUTE


def ticks_into(day: datetime.date, time: datetime.datetime) -> int:
    return minutes_into(day, time) * TICKS_PER_MINUTE


def day_of_call(time: datetime.datetime, vehicle: Vehicle | None) -> datetime.date:
    """The small hours of a night shift belong to the day before."""
    day = time.date()
    hours = vehicle.hours if vehicle else None
    if hours and hours.closes > DAY_MINUTES and minutes_into(day, time) < hours.opens:
        return day - DAY
    return day


def working_day_of(job: Job, time: datetime.datetime, vehicle: Vehicle | None) -> datetime.date:
    """Return that of a planned moment. With no hours, a day runs on until the job's start on the next."""
    if job.shape != "haul" and not (vehicle and vehicle.hours) and time.time() < job.start:
        return time.date() - DAY
    return day_of_call(time, vehicle)
