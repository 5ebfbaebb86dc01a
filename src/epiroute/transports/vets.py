"""Vets' rounds: who is visited, by which practice, and on which day."""

import datetime
from collections.abc import Iterator, Sequence
from functools import partial

from epiroute.errors import counted, listed
from epiroute.plan import Leg, Trip
from epiroute.rounds import Search, Solution
from epiroute.scenario import Farm, Scenario, Settings, Site
from epiroute.transports.fleet import Fleet, Round, Tour
from epiroute.transports.jobs import Draft, Outcome, Roster, by_site, refuse_too_many, titled
from epiroute.transports.pooling.sharing import pooled_rounds, refuse_too_large_pool
from epiroute.transports.shifts import Duty, QuarantineRest, Shift, days_late, deal_days, teams_to_keep_pace
from epiroute.transports.terrain import Terrain
from epiroute.transports.timetable import Clock, duty_of, make_schedule, make_trip, starting
from epiroute.transports.visits import (
    Visits,
    can_be_ill,
    days_taken,
    inspection_hours,
    is_due,
    later_rounds_differ,
    longest_visit_hours,
)
from epiroute.zones import Zone


def farms_to_visit(scenario: Scenario, outcome: Outcome) -> list[Farm]:
    """Return the farms that a vet is to visit, and leave out those that the rules exclude."""
    settings, is_pooled = scenario.settings, scenario.pools_farms
    unserved = [farm for farm in scenario.farms if not farm.vet and _needs_vet(scenario, farm)]
    shared = (
        {farm.id for farm in unserved if farm.position} if is_pooled and scenario.sites_of("vet") else set()
    )
    farms = []
    for farm in (farm for farm in scenario.farms if farm.vet or farm.id in shared):
        if farm.infected:
            outcome.exclude(farm, "infected", f"is {farm.status}, so it is in no round.")
        elif not can_be_ill(scenario, farm):
            kept, disease = listed(sorted(farm.species)), settings.disease.replace("-", " ")
            outcome.exclude(farm, "not-susceptible", f"keeps {kept}, which {disease} does not affect.")
        elif settings.vets.rounds == 1 and farm.last_visit and not is_due(farm, settings):
            due = farm.last_visit + datetime.timedelta(settings.vets.repeat_days)
            outcome.exclude(farm, "not-due", f"was visited on {farm.last_visit}, and is due on {due}.")
        elif farm.position is None:
            outcome.fail_unplaced(farm)
        else:
            farms.append(farm)
    if nobodys := [farm.id for farm in unserved if farm.id not in shared]:
        remedy = (
            "Give each a position, and list a practice"
            if is_pooled
            else 'Fill in the vet column, or set assign = "pooled" under [vets]'
        )
        outcome.warn(
            "no-vet",
            f"{remedy}. No vet is named for {counted(len(nobodys), 'farm')} in a zone or under suspicion, so "
            f"nobody visits {listed(nobodys)}.",
            nobodys,
        )
    if is_pooled:
        refuse_too_large_pool(len(scenario.sites_of("vet")), len(farms))
    else:
        refuse_too_many(_own_roster(scenario, farms))
    return farms


def draft_vets(terrain: Terrain, farms: list[Farm], search: Search, outcome: Outcome) -> Draft:
    settings = terrain.scenario.settings
    terrain.progress("Vets: costing the roads", 0, 0)
    if terrain.scenario.pools_farms:
        fleet, practices = pooled_rounds(terrain, farms, search, outcome)
    else:
        fleet, calls = Fleet.serving(
            terrain, terrain.car_costs(), _own_roster(terrain.scenario, farms), outcome
        )
        rounds = fleet.rounds(calls, "Vets: costing the roads")
        practices = {whole.calls.site: _own_rounds(whole, settings, outcome) for whole in rounds}
    # Later rounds are all alike, and often like the first, so each different one is solved once.
    different = dict.fromkeys(visits for by_round in practices.values() for visits in by_round)
    to_solve = [visits for visits in different if visits.others.calls.farms]
    return Draft(
        [visits.problem for visits in to_solve], partial(_finish, fleet, practices, to_solve, outcome)
    )


def _needs_vet(scenario: Scenario, farm: Farm) -> bool:
    return can_be_ill(scenario, farm) and (farm.under_suspicion or farm.zone != Zone.FREE)


def _own_roster(scenario: Scenario, farms: list[Farm]) -> Roster:
    return by_site(scenario, ((farm.vet, farm) for farm in farms))


def _own_rounds(whole: Round, settings: Settings, outcome: Outcome) -> list[Visits]:
    vets = settings.vets
    longest_hours = [longest_visit_hours(farm, settings) for farm in whole.calls.farms]
    whole = whole.within_hours(longest_hours, vets.trip_hours, "vets", outcome)
    due = whole.only(farm for farm in whole.calls.farms if is_due(farm, settings))
    first = later = Visits.of(due, vets.visit_hours, settings)
    if later_rounds_differ(whole.calls.farms, settings):
        later = Visits.of(whole, inspection_hours(settings), settings)
    return [first, *[later] * (vets.rounds - 1)]


def _finish(
    fleet: Fleet,
    practices: dict[Site, list[Visits]],
    solved: Sequence[Visits],
    outcome: Outcome,
    solutions: Sequence[Solution],
) -> None:
    tours = {visits: visits.suspected for rounds in practices.values() for visits in rounds}
    tours |= {visits: visits.tours(solution) for visits, solution in zip(solved, solutions, strict=True)}
    unproved = {
        visits for visits, solution in zip(solved, solutions, strict=True) if not visits.is_proved(solution)
    }
    legs = fleet.draw((tour for each in tours.values() for tour in each), "Vets: drawing the routes")
    settings = fleet.terrain.scenario.settings
    for site, rounds in practices.items():
        if trips := _trips(
            site, [(visits.hours, tours[visits]) for visits in rounds], legs, settings, outcome
        ):
            # Nothing proves that a pooled practice has the right farms.
            optimal = not fleet.terrain.scenario.pools_farms and unproved.isdisjoint(rounds)
            outcome.schedules.append(make_schedule("vet", site, trips, optimal=optimal))


def _trips(
    site: Site,
    rounds: Sequence[tuple[float, list[Tour]]],
    legs: dict[Tour, list[Leg]],
    settings: Settings,
    outcome: Outcome,
) -> list[Trip]:
    vets = settings.vets
    duties = [[_duty(tour, legs[tour], hours, settings) for tour in tours] for hours, tours in rounds]
    rest = QuarantineRest(settings.biosecurity.quarantine_rest_days)
    shifts = deal_days(duties, site.teams, vets.repeat_days, rest)
    for message in _late_rounds(site, duties, shifts, vets.repeat_days, rest):
        outcome.warn("late-inspection", message)
    trips: list[Trip] = []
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
    return trips


def _duty(tour: Tour, legs: Sequence[Leg], visit_hours: float, settings: Settings) -> Duty:
    start = starting(settings.date, settings.vets.start)
    stops = Clock.of(settings, visit_hours).stops(start, tour.farms, legs, loading=False)
    midnight = starting(settings.date, datetime.time())
    return duty_of(stops, midnight, days_taken(tour, settings), datetime.timedelta(days=1))


def _late_rounds(
    site: Site, duties: list[list[Duty]], shifts: list[list[Shift]], repeat_days: int, rest: QuarantineRest
) -> Iterator[str]:
    late = {number: days for number, days in enumerate(days_late(shifts, repeat_days), 1) if days}
    if late:
        delays = listed(
            [f"round {number} starts {counted(days, 'day')} late" for number, days in late.items()], 3
        )
        yield (
            f"{titled(site)}: {teams_to_keep_pace(duties, repeat_days, rest)} teams would keep the pace. It "
            f"cannot inspect every {counted(repeat_days, 'day')} with {counted(site.teams, 'team')}: "
            f"{delays}."
        )
