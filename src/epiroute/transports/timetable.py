"""Writes a timetable into a plan's trips, and adds trips up to a schedule."""

import datetime
import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, repeat
from typing import NamedTuple, cast

from epiroute.plan import Break, Event, Leg, Schedule, Stop, Totals, Trip, ZoneName
from epiroute.routing.weights import TICKS_PER_DAY, TICKS_PER_HOUR, TICKS_PER_MINUTE
from epiroute.scenario import Farm, Settings, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import DAY_MINUTES, Window
from epiroute.solver.fleet.timetable import Timetable
from epiroute.transports.clock import midnight_of


class Assignment(NamedTuple):
    """Who makes a trip, and where it stands in its site's schedule. `day` is its vehicle's working day."""

    site: Site
    number: int
    team: int
    vehicle: str
    day: datetime.date
    round: int = 1
    usual_trip: str | None = None


def hours_on(leg: Leg, settings: Settings) -> float:
    if not leg.disinfections:
        return leg.drive_hours
    return leg.drive_hours + leg.disinfections * settings.costs.disinfection.amount("time")


def totals_of(legs: Sequence[Leg], settings: Settings, standing_hours: float) -> Totals:
    return Totals(
        cost=round(sum(leg.cost for leg in legs), 4),
        km=round(sum(leg.km for leg in legs), 3),
        hours=round(sum(hours_on(leg, settings) for leg in legs) + standing_hours, 4),
    )


def make_trip(
    settings: Settings,
    job: Job,
    assignment: Assignment,
    farms: Sequence[Farm],
    legs: Sequence[Leg],
    timetable: Timetable,
    *,
    follows_break: bool = False,
    load: float | None = None,
) -> Trip:
    """The timetable is in ticks from midnight. A haul may have no leg before its call.

    `load` is on board at the start, if the trip is already under way.
    """
    is_delivery = job.shape == "delivery"
    if load is None:
        load = round(sum(map(job.amount_at, farms)), 2) if is_delivery else 0
    at_start = load
    has_load = job.is_cargo_round or (job.shape == "haul" and bool(load or any(map(job.amount_at, farms))))
    is_in_litres = job.shape == "collection" and job.unit == "L"

    def clock(time: float) -> datetime.datetime:
        return _moment(assignment.day, round(time / TICKS_PER_MINUTE))

    def break_at(place: str, start: float) -> Break:
        return Break(at=place, start=clock(start), minutes=round(job.break_hours * 60, 2))

    breaks = [
        break_at(assignment.site.id, timetable.start - job.break_hours * TICKS_PER_HOUR)
    ] * follows_break
    stops = []
    for farm, call in zip(farms, timetable.calls, strict=True):
        amount = job.amount_at(farm)
        load = round(load - amount if is_delivery else load + amount, 2)
        stops.append(
            Stop(
                farm=farm.id,
                zone=cast(ZoneName, farm.zone.label),
                contact=farm.is_contact,
                arrive=clock(call.begin),
                leave=clock(call.leave),
                wait_minutes=round(call.wait / TICKS_PER_MINUTE, 2),
                load_l=load if is_in_litres else None,
                load=load if has_load else None,
                amount=amount or None,
                split=farm.part is not None,
                due=job.order_of(farm.id).due,
            )
        )
        if call.break_before:
            breaks.append(break_at(farm.id, call.reach))
        if call.break_after:
            breaks.append(break_at(farm.id, call.leave - call.break_after))
    timed_legs = []
    standing = [call.leave - call.reach for call in timetable.calls]
    if not (farms and legs[0].origin == farms[0].id and job.shape == "haul"):
        standing.insert(0, 0)
    time: float = timetable.start
    for leg, before in zip(legs, chain(standing, repeat(0)), strict=False):
        time += before
        timed = leg
        if leg.events:
            hours = _disinfection_hours(leg, settings)
            timed = _with_times(leg, [clock(time + each * TICKS_PER_HOUR) for each in hours])
        timed_legs.append(timed)
        time += hours_on(leg, settings) * TICKS_PER_HOUR
    totals = totals_of(legs, settings, sum(standing) / TICKS_PER_HOUR)
    return Trip(
        id=f"{assignment.site.id}-{assignment.number}",
        date=clock(timetable.start).date(),
        start=clock(timetable.start),
        end=clock(timetable.end),
        vehicle=assignment.vehicle,
        state="planned",
        change="new",
        version=1,
        issued=_moment(settings.date, 0),
        team=assignment.team,
        round=assignment.round,
        cost=totals.cost,
        km=totals.km,
        hours=totals.hours,
        load_l=load if is_in_litres else 0,
        load=max(at_start, load) if has_load else None,
        milk_trip=assignment.usual_trip,
        stops=tuple(stops),
        breaks=tuple(breaks),
        legs=tuple(timed_legs),
    )


@lru_cache(maxsize=2**14)
def _moment(day: datetime.date, minutes: int) -> datetime.datetime:
    """A country's trips share a few thousand of these."""
    return midnight_of(day) + datetime.timedelta(minutes=minutes)


def with_all_times(settings: Settings, trip: Trip, stop_hours: float) -> Trip:
    """Return a trip of release 1.0 with its end, and the times of its departures and disinfections."""

    def after(time: datetime.datetime, hours: float) -> datetime.datetime:
        return time + datetime.timedelta(minutes=round(60 * hours))

    stops = tuple(stop.model_copy(update={"leave": after(stop.arrive, stop_hours)}) for stop in trip.stops)
    legs = []
    elapsed = 0.0
    for leg in trip.legs:
        times = [after(trip.start, elapsed + hours) for hours in _disinfection_hours(leg, settings)]
        legs.append(_with_times(leg, times))
        elapsed += hours_on(leg, settings) + stop_hours
    return trip.model_copy(update={"end": after(trip.start, trip.hours), "stops": stops, "legs": tuple(legs)})


def _disinfection_hours(leg: Leg, settings: Settings) -> list[float]:
    """Return how far into the leg each disinfection begins, at the leg's mean speed."""
    each_takes = settings.costs.disinfection.amount("time")
    at_km = [event.km for event in leg.events if event.kind == "disinfection"]
    return [
        leg.drive_hours * min(1, km / (leg.km or 1)) + before * each_takes for before, km in enumerate(at_km)
    ]


def _with_times(leg: Leg, times: Sequence[datetime.datetime]) -> Leg:
    if not times:
        return leg
    left = iter(times)

    def timed(event: Event) -> Event:
        return event.model_copy(update={"time": next(left)}) if event.kind == "disinfection" else event

    return leg.model_copy(update={"events": tuple(map(timed, leg.events))})


def make_schedule(
    job: Job, site: Site, trips: Sequence[Trip], *, optimal: bool, before: Totals | None = None
) -> Schedule:
    cost = round(sum(trip.cost for trip in trips), 4)
    return Schedule(
        kind=job.name, site=site.id, cost=cost, optimal=optimal, before=before, trips=tuple(trips)
    )


def next_opening(windows: Sequence[Window], ready: int) -> int:
    """Return when a call can begin, in ticks."""
    begins = []
    for window in windows:
        since = (ready - window.opens * TICKS_PER_MINUTE) % TICKS_PER_DAY
        is_open = since <= min(window.closes - window.opens, DAY_MINUTES) * TICKS_PER_MINUTE
        begins.append(ready if is_open else ready - since + TICKS_PER_DAY)
    return min(begins, default=ready)


def pause_of(job: Job) -> datetime.timedelta:
    """Return the time before a trip that is planned anew. With a break in it, earlier work need not count."""
    return whole_minutes(max(job.turnaround_hours, job.break_hours if job.break_after_hours else 0))


def whole_minutes(hours: float) -> datetime.timedelta:
    return datetime.timedelta(minutes=math.ceil(round(60 * hours, 6)))
