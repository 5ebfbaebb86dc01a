"""Sites share the visits: each zone is cleared in the fewest days, and within that at the least cost.

The farms go to the solver as one problem with several depots.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from epiroute.arrays import Ints
from epiroute.errors import InputError
from epiroute.scenario import Site
from epiroute.scenario.model.job import Job
from epiroute.solver import Search
from epiroute.solver.fleet.methods import solve_fleet
from epiroute.solver.fleet.problem import NONE, FleetSolution, FleetTrip
from epiroute.transports.outcome import Fault, Outcome, refuse_too_many
from epiroute.transports.rounds.catchment import Catchment, catchment_of, is_cut_off
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.rounds.limits import servable
from epiroute.transports.rounds.matrices import CallMatrix
from epiroute.transports.rounds.problems import Statement
from epiroute.transports.rounds.site_visits import (
    Agreed,
    Visits,
    Workload,
)

MAX_PAIRS = 25_000_000  # Of a farm and a site; each takes about 70 bytes.
_UNIT_COST = 2**12  # Leaves room below each step of cost for the tie-break in favour of a farm's own site.


def refuse_too_large_pool(job: Job, sites: int, farms: int) -> None:
    if sites * farms > MAX_PAIRS:
        raise InputError(
            f'Plan one region at a time, or set assign = "own" under [{job.section}]. '
            f"Pooling {farms:,} farms among {sites:,} {job.labels.sites} is past the limit of {MAX_PAIRS:,} "
            f"pairs of a farm and a {job.labels.site}."
        )


def pooled_rounds(
    fleet: Fleet, workload: Workload, search: Search, outcome: Outcome
) -> dict[Site, list[Visits]]:
    """Return each site's visits, round by round."""
    if not (catchment := catchment_of(fleet, workload.farms, outcome)):
        return {}
    rows = _servable_rows(catchment, workload, outcome)
    placed = frozenset(catchment.farms[row].id for row in rows)

    @cache
    def share(ids: frozenset[str], round_number: int) -> dict[Site, Visits]:
        own = rows[[catchment.farms[row].id in ids for row in rows]]
        return _share(catchment, own, round_number, search, outcome)

    by_round = [share(placed & ids, number) for ids, number in workload.rounds]
    return {site: [visits[site] for visits in by_round] for site in catchment.sites}


def _servable_rows(catchment: Catchment, workload: Workload, outcome: Outcome) -> Ints:
    """Return the rows of the farms that some team can visit in one trip, and leave the others out."""
    fleet = catchment.fleet
    rows = np.flatnonzero([not is_cut_off(catchment, row, outcome) for row in range(len(catchment.farms))])
    if not len(rows):
        return rows
    farms = [catchment.farms[row] for row in rows]
    hours = [workload.longest_hours(farm) for farm in farms]
    legs = catchment.legs(rows, neighbour_count=0)
    statement = Statement(fleet, catchment.sites, farms, list(catchment.navigators), legs, hours)
    kept = {(farm.id, farm.part) for farm in servable(statement, outcome)}
    return rows[[(farm.id, farm.part) in kept for farm in farms]]


def _share(
    catchment: Catchment, rows: Ints, round_number: int, search: Search, outcome: Outcome
) -> dict[Site, Visits]:
    fleet = catchment.fleet
    depots = len(catchment.sites)
    solution = _solve(catchment, rows, round_number, search)
    for stop in solution.missing:
        fault = Fault(
            "fits no trip beside the other farms", f"Add a {fleet.job.labels.team} that can visit it"
        )
        outcome.fail(catchment.farms[rows[stop - depots]], "no-vehicle", fault)
    own_type = [(site, number) for site in catchment.sites for number in range(len(fleet.groups(site)))]
    trips: dict[Site, list[FleetTrip]] = {site: [] for site in catchment.sites}  # With rows for stops.
    for trip in solution.trips:
        site, number = own_type[trip.vehicle_type]
        trips[site].append(FleetTrip(number, tuple(int(rows[stop - depots]) for stop in trip.stops)))
    rows_of = {site: sorted(row for trip in own for row in trip.stops) for site, own in trips.items()}
    roster = {site: [catchment.farms[row] for row in own] for site, own in rows_of.items()}
    refuse_too_many(roster)
    visits = {}
    for depot, site in enumerate(catchment.sites):
        catchment.progress("costing the roads", depot, depots)
        places = catchment.places[:, [depot, *(depots + row for row in rows_of[site])]]
        navigators = {group.roads: catchment.navigators[group.roads] for group in fleet.groups(site)}
        profiles = [list(catchment.navigators).index(roads) for roads in navigators]
        calls = CallMatrix.of(site, roster[site], navigators, places[profiles])
        stop_of = {row: stop for stop, row in enumerate(rows_of[site], 1)}
        agreed = [trip._replace(stops=tuple(stop_of[row] for row in trip.stops)) for trip in trips[site]]
        hours = [fleet.job.hours_at(farm, round_number) for farm in calls.farms]
        visits[site] = Visits(
            calls, Statement.of(fleet, calls, hours), Agreed(agreed, solution.deadline_days)
        )
    return visits


def _solve(catchment: Catchment, rows: Ints, round_number: int, search: Search) -> FleetSolution:
    if not len(rows):
        return FleetSolution((), 0)
    job = catchment.fleet.job
    sites = catchment.sites
    farms = [catchment.farms[row] for row in rows]
    legs = catchment.legs(rows)
    roads = list(catchment.navigators)
    hours = [job.hours_at(farm, round_number) for farm in farms]
    problem = Statement(catchment.fleet, sites, farms, roads, legs, hours, counts_days=True).problem
    depot_of = {site.id: depot for depot, site in enumerate(sites)}
    problem = replace(
        problem,
        types=tuple(replace(each, unit_cost=_UNIT_COST) for each in problem.types),
        own_depot=np.array(
            [NONE] * len(sites) + [depot_of.get(job.site_of(farm.id), NONE) for farm in farms]
        ),
    )
    return solve_fleet(
        problem,
        replace(search, seconds=None),
        lambda share: catchment.progress("sharing the farms", round(100 * share), 100),
    )
