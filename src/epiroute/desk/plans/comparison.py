"""What changed from one plan to another."""

import datetime
from collections import defaultdict
from collections.abc import Hashable

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.differences import Difference, differences
from epiroute.desk.plans.archive import KeptPlan
from epiroute.desk.plans.withdrawals import Withdrawals, WithdrawnTrip
from epiroute.plan import Leg, Plan, Trip


class Totals(BaseModel):
    trips: int
    farms: int
    km: float


class KindDifference(BaseModel):
    kind: str
    before: Totals
    after: Totals


class SiteDifference(BaseModel):
    """A site whose sheets differ. A trip is the same if its vehicle, times, farms and roads are."""

    kind: str
    site: str
    same: int
    dropped: int
    new: int
    first_date: datetime.date = Field(description="The first day on which something differs.")


class Comparison(BaseModel):
    against: int
    withdrawn: list[WithdrawnTrip] = Field(
        description="Trips of `against` that this plan's situation forbids."
    )
    situation: list[Difference]
    kinds: list[KindDifference]
    sites: list[SiteDifference]


def compare(old: KeptPlan, new: KeptPlan, withdrawals: Withdrawals) -> Comparison:
    before = _trips_by_site(old)
    after = _trips_by_site(new)
    sites = []
    for kind, site in dict.fromkeys([*after, *before]):
        was = before[kind, site]
        now = after[kind, site]
        if differing := [*(was[key] for key in was.keys() - now), *(now[key] for key in now.keys() - was)]:
            same = len(was.keys() & now)
            counts = {"same": same, "dropped": len(was) - same, "new": len(now) - same}
            first_date = min(trip.date for trip in differing)
            sites.append(SiteDifference(kind=kind, site=site, first_date=first_date, **counts))
    return Comparison(
        against=old.record.number,
        withdrawn=withdrawals.of_plan(old.record.number, new.scenario),
        situation=differences(old.scenario, new.scenario),
        kinds=[
            KindDifference(kind=kind, before=_totals(old.plan, kind), after=_totals(new.plan, kind))
            for kind in new.scenario.jobs
        ],
        sites=sites,
    )


def _trips_by_site(kept: KeptPlan) -> dict[tuple[str, str], dict[Hashable, Trip]]:
    trips: dict[tuple[str, str], dict[Hashable, Trip]] = defaultdict(dict)
    for schedule, trip in kept.plan.trips():
        # Ids and hauls' truck numbers count through a schedule, so they say nothing of the trip itself.
        vehicle = schedule.vehicle_of(trip) if kept.scenario.jobs[schedule.kind].shape != "haul" else ""
        trips[schedule.kind, schedule.site][vehicle, _times(trip), tuple(map(_way, trip.legs))] = trip
    return trips


def _times(trip: Trip) -> Hashable:
    """The others follow from these, and a plan of release 1.0 lacks them."""
    return trip.start, tuple(stop.arrive for stop in trip.stops), trip.breaks, round(60 * trip.hours)


def _way(leg: Leg) -> Hashable:
    events = tuple((event.kind, event.lon, event.lat, event.station) for event in leg.events)
    return leg.origin, leg.destination, leg.geometry, events


def _totals(plan: Plan, kind: str) -> Totals:
    trips = [trip for schedule, trip in plan.trips() if schedule.kind == kind]
    farms = {stop.farm for trip in trips for stop in trip.stops}
    return Totals(trips=len(trips), farms=len(farms), km=round(sum(trip.km for trip in trips), 3))
