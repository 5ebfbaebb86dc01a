"""Puts times of day to calls, and adds trips up to a schedule."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from epiroute.plan import Leg, Schedule, Stop, Totals, Trip, ZoneName
from epiroute.scenario import Farm, Settings, Site
from epiroute.scenario.model.job import Job
from epiroute.transports.shifts import Duty


@dataclass(frozen=True)
class Timing:
    """What takes time on a trip besides driving."""

    disinfection_hours: float
    stop_hours: float

    @classmethod
    def of(cls, settings: Settings, stop_hours: float) -> "Timing":
        return cls(settings.costs.disinfection.amount("time"), stop_hours)

    def on_leg(self, leg: Leg) -> float:
        return leg.drive_hours + leg.disinfections * self.disinfection_hours

    def totals(self, legs: Sequence[Leg]) -> Totals:
        """Return what a trip that starts and ends at its site comes to."""
        return self.totals_with(legs, len(legs) - 1)

    def totals_with(self, legs: Sequence[Leg], calls: int) -> Totals:
        return Totals(
            cost=round(sum(leg.cost for leg in legs), 4),
            km=round(sum(leg.km for leg in legs), 3),
            hours=round(sum(map(self.on_leg, legs)) + calls * self.stop_hours, 4),
        )

    def stops(
        self, job: Job, start: datetime.datetime, farms: Sequence[Farm], legs: Sequence[Leg]
    ) -> list[Stop]:
        """Return the calls of a trip that leaves its site at `start`."""
        stops = []
        hours = 0.0
        load = 0.0
        for farm, leg in zip(farms, legs, strict=False):
            hours += self.on_leg(leg)
            load = round(load + job.order_of(farm.id).amount, 2)
            arrive = start + datetime.timedelta(minutes=round(hours * 60))
            stops.append(stop_at(farm, arrive, load if job.shape == "collection" else None))
            hours += self.stop_hours
        return stops


def duty_of(stops: Sequence[Stop], start: datetime.datetime, length: int, unit: datetime.timedelta) -> Duty:
    """Return what a trip with these calls asks of its team, in `unit`s from `start`."""
    in_quarantine = [(stop.arrive - start) // unit for stop in stops if stop.zone == "quarantine"]
    return Duty(length, any(stop.zone == "free" for stop in stops), max(in_quarantine, default=None))


def stop_at(farm: Farm, arrive: datetime.datetime, load_l: float | None = None) -> Stop:
    return Stop(farm=farm.id, zone=cast(ZoneName, farm.zone.label), arrive=arrive, load_l=load_l)


def starting(date: datetime.date, time: datetime.time) -> datetime.datetime:
    """Return a start as plan.json holds it: local, and to the minute."""
    return datetime.datetime.combine(date, datetime.time(time.hour, time.minute))


def make_trip(
    site: Site,
    number: int,
    start: datetime.datetime,
    stops: Sequence[Stop],
    legs: Sequence[Leg],
    totals: Totals,
    *,
    team: int,
    round_number: int = 1,
    milk_trip: str | None = None,
) -> Trip:
    return Trip(
        id=f"{site.id}-{number}",
        date=start.date(),
        start=start,
        team=team,
        round=round_number,
        cost=totals.cost,
        km=totals.km,
        hours=totals.hours,
        load_l=stops[-1].load_l or 0,
        milk_trip=milk_trip,
        stops=tuple(stops),
        legs=tuple(legs),
    )


def make_schedule(
    job: Job, site: Site, trips: Sequence[Trip], *, optimal: bool, before: Totals | None = None
) -> Schedule:
    cost = round(sum(trip.cost for trip in trips), 4)
    return Schedule(
        kind=job.name, site=site.id, cost=cost, optimal=optimal, before=before, trips=tuple(trips)
    )
