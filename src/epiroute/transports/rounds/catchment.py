"""The legs that sites need to share farms: between every farm and every site, and between neighbours."""

from dataclasses import dataclass

import numpy as np
import scipy

from epiroute.arrays import Int32s, Ints
from epiroute.geodesy import earth_centred
from epiroute.network.access import NOWHERE
from epiroute.network.graph.lines import distinct
from epiroute.plan import Failure
from epiroute.routing.cut_off import CutOff
from epiroute.routing.weights import NO_WAY, Weights
from epiroute.scenario import Farm, Site
from epiroute.solver.fleet.problem import NO_LEG, Legs
from epiroute.transports.navigator import Navigator
from epiroute.transports.outcome import Fault, Outcome
from epiroute.transports.reach import closed_off, no_road_from, places_at, reach_of
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.rounds.matrices import costs_and_durations

_NEIGHBOURS = 40
_FARMS_AT_ONCE = 2560
_NEIGHBOURHOODS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Catchment:
    """All sites and all farms.

    Arrays have a row for each of the `navigators`; `places` start with the sites'.
    """

    fleet: Fleet
    navigators: dict[int, Navigator]
    sites: list[Site]
    farms: list[Farm]
    places: Ints
    outward: Weights  # By navigator, farm and site.
    homeward: Weights

    @classmethod
    def of(
        cls,
        fleet: Fleet,
        navigators: dict[int, Navigator],
        sites: list[Site],
        farms: list[Farm],
        places: Ints,
    ) -> "Catchment":
        outward, homeward = np.empty((2, len(navigators), len(farms), len(sites)), np.int64)
        catchment = cls(fleet, navigators, sites, farms, places, outward, homeward)
        for profile, navigator in enumerate(navigators.values()):
            of_sites, of_farms = np.split(places[profile], [len(sites)])
            for done, rows in _in_batches(navigator, of_farms, _FARMS_AT_ONCE):
                catchment.progress(f"costing the ways to all {fleet.job.labels.sites}", done, len(farms))
                outward[profile, rows] = navigator.matrix(of_sites, of_farms[rows]).T
                homeward[profile, rows] = navigator.matrix(of_farms[rows], of_sites)
        return catchment

    def progress(self, phase: str, done: int, total: int) -> None:
        self.fleet.context.progress(f"{self.fleet.job.labels.title}: {phase}", done, total)

    def legs(self, rows: Ints, neighbour_count: int = _NEIGHBOURS) -> Legs:
        """Return those of the problem whose stops are the farms in these rows."""
        depots = len(self.sites)
        neighbours = self._neighbours(rows, min(neighbour_count, len(rows) - 1))
        shape = (len(self.navigators), depots + len(rows), depots + neighbours.shape[1] + 1)
        cost, duration, back_cost, back_duration = np.full((4, *shape), NO_LEG)
        for profile, navigator in enumerate(self.navigators.values()):
            there, back = self._between(navigator, self.places[profile, depots + rows], neighbours)
            for first in range(0, len(rows), _FARMS_AT_ONCE):
                batch = slice(first, first + _FARMS_AT_ONCE)
                cells = (profile, slice(depots + first, depots + first + _FARMS_AT_ONCE), slice(-1))
                onward = np.hstack([self.homeward[profile, rows[batch]], there[batch]])
                cost[cells], duration[cells] = costs_and_durations(onward)
                inward = np.hstack([self.outward[profile, rows[batch]], back[batch]])
                back_cost[cells], back_duration[cells] = costs_and_durations(inward)
        near = np.vstack([np.zeros((depots, neighbours.shape[1]), np.int32), depots + neighbours])
        return Legs(cost, duration, near, back_cost, back_duration)

    def _neighbours(self, rows: Ints, count: int) -> Int32s:
        if count < 1:
            return np.zeros((len(rows), 0), np.int32)
        xyz = earth_centred(*np.array([self.farms[row].position for row in rows]).T)
        nearest = scipy.spatial.KDTree(xyz).query(xyz, range(1, count + 2))[1]
        # A farm is its own nearest, unless others stand at the very same point.
        itself_last = np.argsort(nearest == np.arange(len(rows))[:, None], axis=1, kind="stable")
        return np.take_along_axis(nearest, itself_last[:, :count], axis=1).astype(np.int32)

    def _between(self, navigator: Navigator, places: Ints, neighbours: Int32s) -> tuple[Weights, Weights]:
        there, back = np.full((2, *neighbours.shape), NO_WAY)
        for done, rows in _in_batches(navigator, places, _NEIGHBOURHOODS_AT_ONCE) if neighbours.size else ():
            self.progress("costing the ways between farms", done, len(places))
            involved = distinct(np.r_[rows, neighbours[rows].ravel()])
            matrix = navigator.matrix(places[involved], places[involved])
            own = np.searchsorted(involved, rows)[:, None]
            other = np.searchsorted(involved, neighbours[rows])
            there[rows] = matrix[own, other]
            back[rows] = matrix[other, own]
        return there, back


def _in_batches(navigator: Navigator, places: Ints, size: int) -> list[tuple[int, Ints]]:
    """Return batches of rows whose places lie together, each with the number of rows before it."""
    road = np.append(navigator.router.places.snaps.road, NOWHERE)  # A place that is NOWHERE finds the last.
    in_order = np.argsort(road[places], kind="stable")
    return [(first, in_order[first : first + size]) for first in range(0, len(places), size)]


def catchment_of(fleet: Fleet, farms: list[Farm], outcome: Outcome) -> Catchment | None:
    """Return the sites and farms that some size of vehicle joins, if any. Tell of the others."""
    context = fleet.context
    job = outcome.job
    context.progress(f"{job.labels.title}: costing the roads", 0, 0)
    all_sites = context.scenario.sites_of(job.site_kind)
    if not (sites := [site for site in all_sites if fleet.groups(site)]):
        team = job.labels.team
        lack = Fault(
            f"needs a {team}, and no {job.labels.site} has one", f"Give a {job.labels.site} a {team}"
        )
        if not all_sites:
            what = f"needs {job.labels.call}, and there is no {job.labels.site}"
            lack = Fault(what, f'Add a site of the kind "{job.site_kind}"')
        for farm in farms:
            outcome.fail(farm, "no-vehicle", lack)
        return None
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
                f"{job.labels.site.replace(' ', '-')}-off-network",
                f"{faults[stop.id][1].of(stop)} So it gets no farms.",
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


def is_cut_off(catchment: Catchment, row: int, outcome: Outcome) -> bool:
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
