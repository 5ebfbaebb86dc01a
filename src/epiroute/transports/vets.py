"""Vets' rounds: who is due, in which order, and on which day."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from epiroute.errors import counted, listed
from epiroute.plan import Leg, Schedule
from epiroute.rounds import Problem, Solution
from epiroute.scenario import Farm, Scenario, Settings, Site
from epiroute.transports.fleet import Fleet, Round, Tour
from epiroute.transports.jobs import Draft, Outcome, Roster, titled
from epiroute.transports.shifts import Shift, days_late, deal_days, teams_to_keep_pace
from epiroute.transports.terrain import Terrain
from epiroute.transports.timetable import Clock, make_schedule, make_trip, starting
from epiroute.zones import Zone


@dataclass(frozen=True, eq=False)
class Visits:
    """One round of one practice: a trip to each suspected farm, then the others in zone order."""

    hours: float
    suspected: list[Tour]
    others: Round


def vets_roster(scenario: Scenario, outcome: Outcome) -> Roster:
    """Return each practice's farms, and leave out those that the rules exclude."""
    settings = scenario.settings
    farms_of: dict[str, list[Farm]] = {}
    for farm in scenario.farms:
        if not farm.vet:
            continue
        if farm.infected:
            outcome.leave_out(farm, "infected", f"is {farm.status}, so it is in no round.")
        elif not scenario.susceptible(farm):
            kept, disease = listed(sorted(farm.species)), settings.disease.replace("-", " ")
            outcome.leave_out(farm, "not-susceptible", f"keeps {kept}, which {disease} does not affect.")
        elif settings.vets.rounds == 1 and farm.last_visit and not is_due(farm, settings):
            due = farm.last_visit + datetime.timedelta(settings.vets.repeat_days)
            outcome.leave_out(farm, "not-due", f"was visited on {farm.last_visit}, and is due on {due}.")
        elif farm.position is None:
            outcome.leave_out_unplaced(farm)
        else:
            farms_of.setdefault(farm.vet, []).append(farm)
    if unserved := [farm.id for farm in farms_without_vet(scenario)]:
        outcome.warn(
            "no-vet",
            f"No vet is named for {counted(len(unserved), 'farm')} in a zone or suspected, so nobody visits "
            f'{", ".join(unserved)}. Fill in the vet column, or set assign = "pooled" under [vets].',
        )
    return {site: farms_of[site.id] for site in scenario.sites_of("vet") if site.id in farms_of}


def farms_without_vet(scenario: Scenario) -> list[Farm]:
    """Return the farms that need a visit and name no practice."""
    return [
        farm
        for farm in scenario.farms
        if not farm.vet
        and not farm.infected
        and scenario.susceptible(farm)
        and (farm.status == "suspected" or farm.zone != Zone.FREE)
    ]


def is_due(farm: Farm, settings: Settings) -> bool:
    """Whether the farm is in the first round."""
    if farm.status == "suspected" or farm.last_visit is None:
        return True
    return (settings.date - farm.last_visit).days >= settings.vets.repeat_days


def draft_vets(terrain: Terrain, roster: Roster, outcome: Outcome) -> Draft:
    settings = terrain.scenario.settings
    terrain.progress("Vets: costing the roads", 0, 0)
    fleet, calls = Fleet.serving(terrain, terrain.car_costs(), roster, outcome)
    practices = {
        whole.calls.site: _rounds_of(whole, settings, outcome)
        for whole in fleet.rounds(calls, "Vets: costing the roads")
    }
    # Later rounds are all alike, and often like the first, so each different one is solved once.
    different = list(dict.fromkeys(visits for rounds in practices.values() for visits in rounds))
    to_solve = [visits for visits in different if visits.others.calls.farms]
    problems = [_problem(visits, settings) for visits in to_solve]
    return Draft(problems, partial(_finish, fleet, practices, to_solve, outcome))


def _rounds_of(whole: Round, settings: Settings, outcome: Outcome) -> list[Visits]:
    vets = settings.vets
    later_hours = vets.visit_hours if vets.inspection_hours is None else vets.inspection_hours
    longest_hours = [
        max(vets.visit_hours * is_due(farm, settings), later_hours * (vets.rounds > 1))
        for farm in whole.calls.farms
    ]
    whole = whole.within_hours(longest_hours, vets.trip_hours, "vets", outcome)
    due = whole.only(farm for farm in whole.calls.farms if is_due(farm, settings))
    first = _visits(due, vets.visit_hours, settings)
    later = first if due is whole and later_hours == first.hours else _visits(whole, later_hours, settings)
    return [first, *[later] * (vets.rounds - 1)]


def _visits(whole: Round, hours: float, settings: Settings) -> Visits:
    farms = whole.calls.farms
    suspected = [stop for stop, farm in enumerate(farms, 1) if farm.status == "suspected"]
    suspected.sort(key=lambda stop: farms[stop - 1].zone, reverse=settings.vets.order == "high-risk-first")
    others = whole.only(farm for farm in farms if farm.status != "suspected")
    return Visits(hours, [whole.tour([stop]) for stop in suspected], others)


def _problem(visits: Visits, settings: Settings) -> Problem:
    vets = settings.vets
    return visits.others.problem(
        visits.hours,
        vets.trip_hours,
        high_risk_first=vets.order == "high-risk-first",
        order_across=vets.order_across,
    )


def _finish(
    fleet: Fleet,
    practices: dict[Site, list[Visits]],
    solved: Sequence[Visits],
    outcome: Outcome,
    solutions: Sequence[Solution],
) -> None:
    tours = {visits: list(visits.suspected) for rounds in practices.values() for visits in rounds}
    for visits, solution in zip(solved, solutions, strict=True):
        tours[visits] += map(visits.others.tour, solution.trips)
    unproved = {visits for visits, solution in zip(solved, solutions, strict=True) if not solution.optimal}
    legs = fleet.draw((tour for each in tours.values() for tour in each), "Vets: drawing the routes")
    settings = fleet.terrain.scenario.settings
    for site, rounds in practices.items():
        if any(tours[visits] for visits in rounds):
            by_round = [(visits.hours, tours[visits]) for visits in rounds]
            optimal = unproved.isdisjoint(rounds)
            outcome.schedules.append(_schedule(site, by_round, legs, settings, outcome, optimal=optimal))


def _schedule(
    site: Site,
    rounds: Sequence[tuple[float, list[Tour]]],
    legs: dict[Tour, list[Leg]],
    settings: Settings,
    outcome: Outcome,
    *,
    optimal: bool,
) -> Schedule:
    vets = settings.vets
    rests = [
        [vets.stand_down_days * (tour.farms[0].status == "suspected") for tour in tours]
        for _, tours in rounds
    ]
    shifts = deal_days(rests, site.teams, vets.repeat_days)
    for message in _late_rounds(site, rests, shifts, vets.repeat_days):
        outcome.warn("late-inspection", message)
    trips = []
    for round_number, ((hours, tours), round_shifts) in enumerate(zip(rounds, shifts, strict=True), 1):
        clock = Clock.of(settings, hours)
        for tour, (day, team) in zip(tours, round_shifts, strict=True):
            start = starting(settings.date + datetime.timedelta(day), vets.start)
            stops, totals = (
                clock.stops(start, tour.farms, legs[tour], loading=False),
                clock.totals(legs[tour]),
            )
            number = len(trips) + 1
            trips.append(
                make_trip(
                    site, number, start, stops, legs[tour], totals, team=team, round_number=round_number
                )
            )
    return make_schedule("vet", site, trips, optimal=optimal)


def _late_rounds(
    site: Site, rests: list[list[int]], shifts: list[list[Shift]], repeat_days: int
) -> Iterator[str]:
    late = {number: days for number, days in enumerate(days_late(shifts, repeat_days), 1) if days}
    if late:
        delays = listed(
            [f"round {number} starts {counted(days, 'day')} late" for number, days in late.items()], 3
        )
        yield (
            f"{titled(site)} cannot inspect every {counted(repeat_days, 'day')} with {counted(site.teams, 'team')}: "
            f"{delays}. {teams_to_keep_pace(rests, repeat_days)} teams would keep the pace."
        )
