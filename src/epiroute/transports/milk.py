"""Milk collection: new trips, or the dairy's own trips reordered."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from epiroute.errors import counted
from epiroute.plan import Leg, Totals, Trip
from epiroute.rounds import Problem, Solution
from epiroute.scenario import Farm, Scenario, Settings, Site
from epiroute.transports.fleet import Fleet, Round, Tour, centilitres, order_across
from epiroute.transports.jobs import Draft, Fault, Outcome, Roster, by_site, refuse_too_many, risk_of, titled
from epiroute.transports.shifts import (
    DAY_MINUTES,
    QuarantineRest,
    deal_minutes,
    last_return,
    teams_for_one_day,
)
from epiroute.transports.terrain import Terrain
from epiroute.transports.timetable import Clock, duty_of, make_schedule, make_trip, starting
from epiroute.zones import Zone

_MINUTE = datetime.timedelta(minutes=1)


@dataclass(frozen=True)
class _Dairy:
    """A dairy's tours in driving order and, for existing trips, as the table has them."""

    site: Site
    tours: list[Tour]
    before: list[Tour]
    optimal: bool


def milk_roster(scenario: Scenario, outcome: Outcome) -> Roster:
    """Return each dairy's farms, and leave out those that the rules exclude or that no tanker holds."""
    settings = scenario.settings
    is_banned = "cattle" in settings.susceptible_species and not settings.milk.licensed
    farms = []
    for farm in scenario.farms:
        if not farm.dairy:
            continue
        capacity_l = _capacity_l(scenario.site_by_id[farm.dairy], settings)
        if farm.infected:
            outcome.exclude(farm, "infected", f"is {farm.status}, so no milk is collected.")
        elif farm.status == "suspected":
            outcome.exclude(farm, "suspected", "is suspected, so no milk is collected until it is cleared.")
        elif farm.yard_shared_with:
            outcome.exclude(farm, "same-yard", f"{risk_of(farm)}, so no milk is collected.")
        elif is_banned and farm.zone != Zone.FREE:
            why = (
                f"is in the {farm.zone.label} zone of a disease of cattle, so its milk may not move. If the "
                "authority has licensed collection, set licensed = true under [milk]."
            )
            outcome.exclude(farm, "movement-ban", why)
        elif farm.position is None:
            outcome.fail_unplaced(farm)
        elif settings.milk.trips == "new" and centilitres(farm.milk_l or 0) > centilitres(capacity_l):
            fault = Fault(
                f"has {farm.milk_l:,.0f} L, and a tanker of {farm.dairy} holds {capacity_l:,.0f} L",
                "Raise capacity_l, or collect from it apart",
            )
            outcome.fail(farm, "too-heavy", fault)
        else:
            farms.append((farm.dairy, farm))
    refuse_too_many(roster := by_site(scenario, farms))
    return roster


def draft_milk(terrain: Terrain, roster: Roster, outcome: Outcome) -> Draft:
    settings = terrain.scenario.settings
    terrain.progress("Milk: costing the roads", 0, 0)
    fleet, calls = Fleet.serving(terrain, terrain.truck_costs(), roster, outcome)
    parts = [
        part
        for whole in fleet.rounds(calls, "Milk: costing the roads")
        for part in _parts(whole, settings, outcome)
    ]
    return Draft([_problem(part, settings) for part in parts], partial(_finish, fleet, parts, outcome))


def _capacity_l(dairy: Site, settings: Settings) -> float:
    return dairy.capacity_l or settings.milk.capacity_l


def _parts(whole: Round, settings: Settings, outcome: Outcome) -> list[Round]:
    """Return what is put in order on its own: each existing trip, or all the farms that fit a trip."""
    milk, farms = settings.milk, whole.calls.farms
    if milk.trips == "new":
        whole = whole.within_hours([milk.loading_minutes / 60] * len(farms), milk.trip_hours, "milk", outcome)
        return [whole] if whole.calls.farms else []
    by_trip: dict[str, list[Farm]] = {}
    for farm in farms:
        by_trip.setdefault(farm.milk_trip, []).append(farm)
    return [whole.only(trip) for trip in sorted(by_trip.values(), key=_risk)]


def _risk(farms: Sequence[Farm]) -> tuple[int, ...]:
    zones = [farm.zone for farm in farms]
    return max(zones), min(zones), zones.count(Zone.QUARANTINE), zones.count(Zone.SURVEILLANCE)


def _problem(part: Round, settings: Settings) -> Problem:
    milk, existing = settings.milk, settings.milk.trips == "existing"
    return part.problem(
        milk.loading_minutes / 60,
        milk.trip_hours,
        high_risk_first=False,
        order_across="trip" if existing else order_across(milk.order_across, settings),
        capacity_l=_capacity_l(part.calls.site, settings),
        one_trip=existing,
    )


def _finish(fleet: Fleet, parts: Sequence[Round], outcome: Outcome, solutions: Sequence[Solution]) -> None:
    settings = fleet.terrain.scenario.settings
    by_dairy: dict[Site, list[tuple[Round, Solution]]] = {}
    for part, solution in zip(parts, solutions, strict=True):
        by_dairy.setdefault(part.calls.site, []).append((part, solution))
    asked = settings.milk.order_across
    is_as_asked = settings.milk.trips == "existing" or order_across(asked, settings) == asked
    dairies = [
        _Dairy(
            site,
            [part.tour(stops) for part, solution in solved for stops in solution.trips],
            [
                part.tour(range(1, len(part.matrix)))
                for part, _ in solved
                if settings.milk.trips == "existing"
            ],
            is_as_asked and all(solution.optimal for _, solution in solved),
        )
        for site, solved in by_dairy.items()
    ]
    tours = (tour for dairy in dairies for tour in (*dairy.tours, *dairy.before))
    legs = fleet.draw(tours, "Milk: drawing the routes")
    clock = Clock.of(settings, settings.milk.loading_minutes / 60)
    for dairy in dairies:
        trips = _trips(dairy, legs, clock, settings, outcome)
        before = None
        if dairy.before:
            _warn_past_limits(dairy.site, trips, settings, outcome)
            calls = sum(len(tour.farms) for tour in dairy.before)
            before = clock.totals_with([leg for tour in dairy.before for leg in legs[tour]], calls)
        outcome.schedules.append(
            make_schedule("milk", dairy.site, trips, optimal=dairy.optimal, before=before)
        )


def _trips(
    dairy: _Dairy, legs: dict[Tour, list[Leg]], clock: Clock, settings: Settings, outcome: Outcome
) -> list[Trip]:
    site = dairy.site
    totals: list[Totals] = [clock.totals(legs[tour]) for tour in dairy.tours]
    first_start = starting(settings.date, settings.milk.start)
    duties = [
        duty_of(
            clock.stops(first_start, tour.farms, legs[tour], loading=False),
            first_start,
            math.ceil(round(total.hours * 60, 2)),
            _MINUTE,
        )
        for tour, total in zip(dairy.tours, totals, strict=True)
    ]
    past_midnight = 60 * first_start.hour + first_start.minute
    rest = QuarantineRest(settings.biosecurity.quarantine_rest_days, DAY_MINUTES, past_midnight)
    if (last := last_return(duties, site.teams, rest)) > DAY_MINUTES:
        needed = teams_for_one_day(duties, rest)
        remedy = f"{needed} tankers would do." if needed else "Shorten the trip that takes over a day alone."
        outcome.warn(
            "late-collection",
            f"{titled(site)}: {remedy} It needs {last / 60:.1f} h to collect with "
            f"{counted(site.teams, 'tanker')}, which is more than a day.",
        )
    trips = []
    for number, (tour, total, shift) in enumerate(
        zip(dairy.tours, totals, deal_minutes(duties, site.teams, rest), strict=True), 1
    ):
        start = first_start + shift.start * _MINUTE
        stops = clock.stops(start, tour.farms, legs[tour], loading=True)
        own_name = tour.farms[0].milk_trip if dairy.before else None
        trips.append(
            make_trip(site, number, start, stops, legs[tour], total, team=shift.team, milk_trip=own_name)
        )
    return trips


def _warn_past_limits(site: Site, trips: Sequence[Trip], settings: Settings, outcome: Outcome) -> None:
    capacity_l, trip_hours = _capacity_l(site, settings), settings.milk.trip_hours
    remedy = 'Move a farm to another milk_trip, or set trips = "new" under [milk].'
    for trip in trips:
        name = f'Trip {trip.id} (milk_trip "{trip.milk_trip}")'
        if trip.load_l > capacity_l:
            message = f"{remedy} {name} loads {trip.load_l:,.0f} L, and a tanker holds {capacity_l:,.0f} L."
            outcome.warn("over-capacity", message)
        if trip.hours > trip_hours:
            outcome.warn(
                "over-hours", f"{remedy} {name} takes {trip.hours:.2f} h, and the limit is {trip_hours:g} h."
            )
