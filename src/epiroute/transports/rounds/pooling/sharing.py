"""From the farms that need a visit to each site's share of them."""

from dataclasses import replace
from functools import cache

import numpy as np

from epiroute.arrays import Ints
from epiroute.errors import InputError
from epiroute.network.access import NOWHERE
from epiroute.plan import Failure
from epiroute.routing.cut_off import CutOff
from epiroute.routing.weights import NO_WAY
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.job import Job
from epiroute.solver import Search
from epiroute.solver.fleet.methods import solve_fleet
from epiroute.solver.fleet.problem import NONE, FleetSolution, FleetTrip
from epiroute.transports.outcome import Fault, Outcome, refuse_too_many
from epiroute.transports.reach import closed_off, no_road_from, places_at, reach_of
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.rounds.limits import servable
from epiroute.transports.rounds.matrices import CallMatrix, Navigator
from epiroute.transports.rounds.pooling.gathering import Catchment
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
    scenario = fleet.context.scenario
    job = outcome.job
    farms = workload.farms
    fleet.context.progress(f"{job.labels.title}: costing the roads", 0, 0)
    sites = [site for site in scenario.sites_of(job.site_kind) if fleet.groups(site)]
    if not sites:
        team = job.labels.team
        fault = Fault(
            f"needs a {team}, and no {job.labels.site} has one", f"Give a {job.labels.site} a {team}"
        )
        for farm in farms:
            outcome.fail(farm, "no-vehicle", fault)
        return {}
    if not (catchment := _snap(fleet, sites, farms, outcome)):
        return {}
    rows = _servable_rows(catchment, workload, outcome)
    placed = frozenset(catchment.farms[row].id for row in rows)

    @cache
    def share(ids: frozenset[str], hours: float) -> dict[Site, Visits]:
        own = rows[[catchment.farms[row].id in ids for row in rows]]
        return _share(catchment, own, hours, search, outcome)

    by_round = [share(placed & ids, hours) for ids, hours in workload.rounds]
    return {site: [visits[site] for visits in by_round] for site in catchment.sites}


def _snap(fleet: Fleet, sites: list[Site], farms: list[Farm], outcome: Outcome) -> Catchment | None:
    """Return the sites and farms that some size of vehicle joins, if any. Tell of the others."""
    context = fleet.context
    job = outcome.job
    stops: list[Farm | Site] = [*sites, *farms]
    navigators = {}
    place_of = []
    faults: dict[str, tuple[Failure, Fault]] = {}
    for roads, own_sites in fleet.sites_by_roads(sites).items():
        costs = fleet.costs[roads]
        own: list[Farm | Site] = [*own_sites, *farms]
        reach = reach_of(costs.vehicle_access, context.scenario.settings.max_snap_m, [own])
        snaps = reach.snaps_among(len(own_sites))
        for row in np.flatnonzero(snaps.road == NOWHERE).tolist():
            fault = reach.off_network(row)
            faults[own[row].id] = (
                ("off-network", fault) if fault else ("unreachable", no_road_from(f"any {job.labels.site}"))
            )
        rows = np.flatnonzero(snaps.road != NOWHERE)
        ids = [own[row].id for row in rows]
        navigators[roads] = Navigator.of(
            context, costs, places_at(costs, ids, reach.lon_lat[rows], snaps.take(rows))
        )
        place_of.append({id: place for place, id in enumerate(ids)})
    snapped = []
    for stop in stops:
        if any(stop.id in each for each in place_of):
            snapped.append(stop)
        elif isinstance(stop, Site):
            outcome.warn(
                f"{job.labels.site}-off-network", f"{faults[stop.id][1].of(stop)} So it gets no farms."
            )
        else:
            outcome.fail(stop, *faults[stop.id])
    farms = [stop for stop in snapped if isinstance(stop, Farm)]
    if not farms:
        return None
    places = np.array([[each.get(stop.id, NOWHERE) for stop in snapped] for each in place_of])
    return Catchment.of(
        fleet, navigators, [stop for stop in snapped if isinstance(stop, Site)], farms, places
    )


def _servable_rows(catchment: Catchment, workload: Workload, outcome: Outcome) -> Ints:
    """Return the rows of the farms that some team can visit in one trip, and leave the others out."""
    fleet = catchment.fleet
    rows = np.flatnonzero([not _is_cut_off(catchment, row, outcome) for row in range(len(catchment.farms))])
    if not len(rows):
        return rows
    farms = [catchment.farms[row] for row in rows]
    hours = [workload.longest_hours(farm) for farm in farms]
    legs = catchment.legs(rows, neighbour_count=0)
    statement = Statement(fleet, catchment.sites, farms, list(catchment.navigators), legs, hours)
    kept = {farm.id for farm in servable(statement, outcome)}
    return rows[[farm.id in kept for farm in farms]]


def _is_cut_off(catchment: Catchment, row: int, outcome: Outcome) -> bool:
    """Leave the farm out if closures part it from every site."""
    if not catchment.fleet.context.scenario.closures:
        return False
    if (np.maximum(catchment.outward[:, row], catchment.homeward[:, row]) < NO_WAY).any():
        return False
    depots = len(catchment.sites)
    for navigator, places in zip(catchment.navigators.values(), catchment.places, strict=True):
        place = int(places[depots + row])
        bases = (int(base) for base in places[:depots] if NOWHERE not in (base, place))
        cut_off = CutOff(navigator.router)
        if closures := next(filter(None, (cut_off.closures_between(base, place) for base in bases)), None):
            fault = closed_off(f"every {outcome.job.labels.site}", closures)
            outcome.fail(catchment.farms[row], "unreachable", fault)
            return True
    return False


def _share(
    catchment: Catchment, rows: Ints, hours: float, search: Search, outcome: Outcome
) -> dict[Site, Visits]:
    fleet = catchment.fleet
    depots = len(catchment.sites)
    solution = _solve(catchment, rows, hours, search)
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
        visits[site] = Visits(
            calls, Statement.of(fleet, calls, hours), Agreed(agreed, solution.deadline_days)
        )
    return visits


def _solve(catchment: Catchment, rows: Ints, hours: float, search: Search) -> FleetSolution:
    if not len(rows):
        return FleetSolution((), 0)
    job = catchment.fleet.job
    sites = catchment.sites
    farms = [catchment.farms[row] for row in rows]
    legs = catchment.legs(rows)
    roads = list(catchment.navigators)
    problem = Statement(
        catchment.fleet, sites, farms, roads, legs, [hours] * len(farms), counts_days=True
    ).problem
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
