"""From the farms that need a visit to each site's share of them."""

import numpy as np

from epiroute.arrays import Ints
from epiroute.errors import InputError
from epiroute.network.access import NOWHERE
from epiroute.routing.router import Router
from epiroute.routing.weights import NO_WAY
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.job import Job
from epiroute.solver import Search
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Outcome, refuse_too_many
from epiroute.transports.reach import Calls, no_road_from, places_at, reach_of
from epiroute.transports.rounds.fleet import Fleet, too_long
from epiroute.transports.rounds.pooling.deadlines import share_out
from epiroute.transports.rounds.pooling.gathering import Catchment
from epiroute.transports.rounds.pooling.pool import trips_of
from epiroute.transports.rounds.site_visits import (
    Agreed,
    Visits,
    is_due,
    later_rounds_differ,
    longest_visit_hours,
)
from epiroute.transports.zone_order import ZoneOrder

MAX_PAIRS = 25_000_000  # Of a farm and a site; each takes about 70 bytes.


def refuse_too_large_pool(job: Job, sites: int, farms: int) -> None:
    if sites * farms > MAX_PAIRS:
        raise InputError(
            f'Plan one region at a time, or set assign = "own" under [{job.section}]. '
            f"Pooling {farms:,} farms among {sites:,} {job.labels.sites} is past the limit of {MAX_PAIRS:,} "
            f"pairs of a farm and a {job.labels.site}."
        )


def pooled_rounds(
    context: RoutingContext, farms: list[Farm], search: Search, outcome: Outcome
) -> tuple[Fleet, dict[Site, list[Visits]]]:
    """Return the fleet, and each site's visits round by round."""
    scenario = context.scenario
    job = outcome.job
    catchment = Catchment.of(ZoneOrder.of(job, scenario.settings), *_snap(context, farms, outcome))
    rows = _within_hours(catchment, outcome)
    due = rows[[is_due(scenario, job, catchment.farms[row]) for row in rows]]
    first = later = _share(catchment, due, job.stop_hours, search)
    if later_rounds_differ(scenario, job, [catchment.farms[row] for row in rows]):
        later = _share(catchment, rows, job.stop_hours_in(2), search)
    return catchment.fleet, {site: [first[site], *[later[site]] * (job.rounds - 1)] for site in first}


def _snap(
    context: RoutingContext, farms: list[Farm], outcome: Outcome
) -> tuple[Fleet, list[Site], list[Farm]]:
    job = outcome.job
    costs = context.costs(job)
    sites = context.scenario.sites_of(job.site_kind)
    stops: list[Farm | Site] = [*sites, *farms]
    reach = reach_of(costs.vehicle_access, context.scenario.settings.max_snap_m, [stops])
    snaps = reach.snaps_among(len(sites))
    for row in np.flatnonzero(snaps.road == NOWHERE).tolist():
        stop = stops[row]
        off_network = reach.off_network(row)
        fault = off_network or no_road_from(f"any {job.labels.site}")
        if isinstance(stop, Site):
            outcome.warn(f"{job.labels.site}-off-network", f"{fault.of(stop)} So it gets no farms.")
        else:
            outcome.fail(stop, "off-network" if off_network else "unreachable", fault)
    rows = np.flatnonzero(snaps.road != NOWHERE)
    snapped = [stops[row] for row in rows]
    places = places_at(costs, [stop.id for stop in snapped], reach.lon_lat[rows], snaps.take(rows))
    return (
        Fleet(context, Router(costs, places), context.hierarchy(costs)),
        [stop for stop in snapped if isinstance(stop, Site)],
        [stop for stop in snapped if isinstance(stop, Farm)],
    )


def _within_hours(catchment: Catchment, outcome: Outcome) -> Ints:
    """Return the rows of the farms that some site can visit in one trip, and leave the others out."""
    scenario = catchment.fleet.context.scenario
    kept = []
    travel = catchment.travel_ticks(np.arange(len(catchment.farms)))
    for row, farm in enumerate(catchment.farms):
        nearest = int(travel[row].argmin())
        assert travel[row, nearest] < NO_WAY, "Each farm is snapped to some site's component."
        hours = longest_visit_hours(scenario, outcome.job, farm)
        if fault := too_long(outcome.job, catchment.sites[nearest], int(travel[row, nearest]), hours):
            outcome.fail(farm, "too-long", fault)
        else:
            kept.append(row)
    return np.array(kept, np.int64)


def _share(catchment: Catchment, rows: Ints, hours: float, search: Search) -> dict[Site, Visits]:
    fleet = catchment.fleet
    order = catchment.order
    trips: dict[int, list[list[int]]] = {}
    deadline_days: list[int] = []
    if len(rows):
        pool = catchment.pool(rows, hours)
        assignment, days = share_out(
            pool, search, by_rank=order.is_high_risk_first, progress=catchment.progress
        )
        trips = trips_of(pool, assignment)
        deadline_days = days.tolist()
    all_calls = []
    agreements = []
    for number, site in enumerate(catchment.sites):
        own_trips = [rows[trip].tolist() for trip in trips.get(number, [])]
        own_rows = sorted(row for trip in own_trips for row in trip)
        places = np.array([number, *(len(catchment.sites) + row for row in own_rows)])
        all_calls.append(Calls(site, [catchment.farms[row] for row in own_rows], places))
        agreements.append(
            Agreed([[catchment.farms[row] for row in trip] for trip in own_trips], deadline_days)
        )
    refuse_too_many({calls.site: calls.farms for calls in all_calls})
    return {
        whole.calls.site: Visits.of(whole, hours, order, agreed)
        for whole, agreed in zip(
            fleet.rounds(all_calls, f"{order.job.labels.title}: costing the roads"), agreements, strict=True
        )
    }
