"""A trip's times, as all formats tell them. They also hold for a plan of release 1.0, which has fewer."""

import datetime
from collections.abc import Iterable

from epiroute.plan import Break, Plan, Schedule, Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.text import _, dates
from epiroute.text.measures import either


def end_of(trip: Trip) -> datetime.datetime:
    return trip.end or trip.start + datetime.timedelta(minutes=round(60 * trip.hours))


def by_start(trips: Iterable[Trip]) -> list[Trip]:
    """A schedule lists its trips in zone order, so with several vehicles its starts may go back."""
    return sorted(trips, key=lambda trip: trip.start)


def trips_by_start(plan: Plan) -> list[tuple[Schedule, Trip]]:
    """Return the trips site by site, and each site's in the order in which they leave."""
    return [(schedule, trip) for schedule in plan.schedules for trip in by_start(schedule.trips)]


def breaks_before(trip: Trip) -> list[Break]:
    """Return those that are taken at the site."""
    return [each for each in trip.breaks if each.start < trip.start]


def breaks_at(trip: Trip, stop: Stop) -> list[Break]:
    return [each for each in trip.breaks if each.at == stop.farm and each.start >= trip.start]


def window_of(job: Job, farm_id: str) -> str:
    """Return when a call must begin, such as "06:00-08:00 or 14:00-18:00". Empty means at any time."""
    return either([*map(str, job.order_of(farm_id).windows)])


def time_span(trip: Trip, between: str = "") -> str:
    """Return the start and the end, in words or with a sign `between`. The end may have its day."""
    end = end_of(trip)
    first = dates.clock(trip.start)
    last = (
        dates.clock(end)
        if end.date() == trip.date
        else f"{dates.weekday(end, short=True)} {dates.clock(end)}"
    )
    # Translators: Two times, such as "08:00 to 12:30".
    return f"{first}{between}{last}" if between else _("{start} to {end}", start=first, end=last)


def date_and_time(time: datetime.datetime) -> str:
    return f"{dates.calendar_date(time)} {dates.clock(time)}"


def day_and_time(time: datetime.datetime) -> str:
    """Return it with the day of the week."""
    return f"{dates.day(time, short=True)} {dates.clock(time)}"
