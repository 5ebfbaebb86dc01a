"""What changed from one plan to another."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.differences import Difference, differences
from epiroute.desk.plans.archive import KeptPlan
from epiroute.desk.plans.withdrawals import Withdrawals, WithdrawnTrip
from epiroute.export.times import end_of
from epiroute.plan import Schedule, Trip, Withdrawal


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


class FlaggedLoad(BaseModel):
    """A load that comes from `farms` that have since been found infected or suspected."""

    kind: str
    site: str
    vehicle: str
    trip: str
    farms: tuple[str, ...]


class Comparison(BaseModel):
    """Trips that had ended before the later plan's start are not compared."""

    against: int
    withdrawn: list[WithdrawnTrip] = Field(
        description="Trips of `against` that this plan's situation forbids."
    )
    situation: list[Difference]
    kinds: list[KindDifference]
    sites: list[SiteDifference]
    called_off: tuple[Withdrawal, ...] = Field(description="This plan's own `withdrawn`.")
    flagged: list[FlaggedLoad]
    changes: dict[str, int] = Field(description="How many of this plan's trips have each `change`.")


_Trips = list[tuple[Schedule, Trip]]


def compare(old: KeptPlan, new: KeptPlan, withdrawals: Withdrawals) -> Comparison:
    start = max(old.record.starts, new.record.starts)
    before, after = ([each for each in kept.plan.trips() if end_of(each[1]) > start] for kept in (old, new))
    return Comparison(
        against=old.record.number,
        withdrawn=withdrawals.between(old.record.number, new.record.number),
        situation=differences(old.scenario, new.scenario),
        kinds=[
            KindDifference(kind=kind, before=_totals(before, kind), after=_totals(after, kind))
            for kind in new.scenario.jobs
        ],
        sites=list(_site_differences(_by_site(before), _by_site(after))),
        called_off=new.plan.withdrawn,
        flagged=[
            FlaggedLoad(
                kind=schedule.kind,
                site=schedule.site,
                vehicle=schedule.vehicle_of(trip),
                trip=trip.id,
                farms=trip.flagged,
            )
            for schedule, trip in new.plan.trips()
            if trip.flagged
        ],
        changes=Counter(trip.change for _, trip in new.plan.trips() if trip.change),
    )


_BySite = dict[tuple[str, str], dict[Hashable, Trip]]


def _site_differences(before: _BySite, after: _BySite) -> Iterator[SiteDifference]:
    for kind, site in dict.fromkeys([*after, *before]):
        was = before[kind, site]
        now = after[kind, site]
        if differing := [*(was[key] for key in was.keys() - now), *(now[key] for key in now.keys() - was)]:
            same = len(was.keys() & now)
            counts = {"same": same, "dropped": len(was) - same, "new": len(now) - same}
            yield SiteDifference(kind=kind, site=site, first_date=min(t.date for t in differing), **counts)


def _by_site(trips: _Trips) -> _BySite:
    """A trip's id and version would do, but that release 1.0 gave its ids anew in each plan."""
    by_site: _BySite = defaultdict(dict)
    for schedule, trip in trips:
        times = (trip.start, *(stop.arrive for stop in trip.stops), round(60 * trip.hours))
        way = tuple((leg.destination, leg.geometry, leg.disinfections) for leg in trip.legs)
        by_site[schedule.kind, schedule.site][schedule.vehicle_of(trip), times, way] = trip
    return by_site


def _totals(trips: _Trips, kind: str) -> Totals:
    own = [trip for schedule, trip in trips if schedule.kind == kind]
    farms = {stop.farm for trip in own for stop in trip.stops}
    return Totals(trips=len(own), farms=len(farms), km=round(sum(trip.km for trip in own), 3))
