"""Where two plans differ, and whether one can still take the other's place."""

import datetime
from collections.abc import Hashable, Iterator

from epiroute.export.times import end_of
from epiroute.plan import Plan, Schedule, Trip
from epiroute.scenario import Call

_GRACE = datetime.timedelta(minutes=5)  # A re-plan, too, is some minutes old before a driver hears of it.
_CallKey = tuple[str, str, str, datetime.date]  # A job, a farm, a vehicle and a day.


def trips_only_in(plan: Plan, other: Plan, now: datetime.datetime) -> list[tuple[Schedule, Trip]]:
    """Return those that have not ended. Ids do not count, since two sequels of a plan give them out anew."""
    others = {_as_driven(*each) for each in other.trips()}
    return [each for each in plan.trips() if end_of(each[1]) > now and _as_driven(*each) not in others]


def last_moment_to_switch(earlier: Plan, later: Plan) -> datetime.datetime:
    """Return until when drivers do the same under both plans. It is never after the later plan's date."""
    now = later.starts
    differing = [*trips_only_in(earlier, later, now), *trips_only_in(later, earlier, now)]
    last_minute = datetime.datetime.combine(now.date(), datetime.time(23, 59))
    return min([last_minute, *(max(trip.start, now + _GRACE) for _, trip in differing)])


class SharedCalls:
    """The calls that are as planned in both of two plans: the past, and each trip up to where it differs."""

    def __init__(self, earlier: Plan, later: Plan) -> None:
        self._keys = set(_shared(earlier, later))
        self._keys |= {(kind, farm, "", day) for kind, farm, _, day in self._keys}

    def __contains__(self, call: Call) -> bool:
        key = (call.kind, call.farm, call.vehicle, call.arrive.date())
        return call.outcome == "done" and key in self._keys


def _shared(earlier: Plan, later: Plan) -> Iterator[_CallKey]:
    for call in later.past:
        yield call.kind, call.farm, call.vehicle or "", call.arrive.date()
    by_id = {trip.id: trip for _, trip in earlier.trips()}
    for schedule, trip in later.trips():
        old = by_id.get(trip.id)
        if old is None or (schedule.vehicle_of(old), old.date) != (trip.vehicle, trip.date):
            continue
        for stop, old_stop in zip(trip.stops, old.stops, strict=False):
            if stop.farm != old_stop.farm:
                break
            yield schedule.kind, stop.farm, schedule.vehicle_of(trip), stop.arrive.date()


def _as_driven(schedule: Schedule, trip: Trip) -> Hashable:
    calls = tuple((stop.farm, stop.arrive) for stop in trip.stops)
    way = tuple(leg.geometry for leg in trip.legs)
    return schedule.kind, schedule.vehicle_of(trip), trip.start, calls, way
