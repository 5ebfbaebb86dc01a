"""Snaps each site and its farms to roads that lead from the one to the others, or says why it cannot."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Ints
from epiroute.errors import listed
from epiroute.geodesy import distance_m
from epiroute.network.access import CAR, NOWHERE, VehicleAccess, access_for
from epiroute.network.graph.lines import distinct, first_of_each
from epiroute.network.links import clear_of_divides, crosses
from epiroute.network.obstacles import Obstacles
from epiroute.network.snapping import FURTHER_M, Snaps, snap_to_any, snap_to_nearest, snap_within
from epiroute.plan import Failure
from epiroute.routing.border_stops import snapped_on_own_side
from epiroute.routing.costs import Costs
from epiroute.routing.cut_off import CutOff
from epiroute.routing.places import Places
from epiroute.routing.router import Router
from epiroute.scenario import Farm, Position, Site
from epiroute.transports.outcome import Fault, Outcome, Roster, titled

_ON_ROAD_M = 1
_LOOK_ROUND_M = 5000  # How far to look for a road, only to say how far off a stop is.


class Calls(NamedTuple):
    """A site and the farms that it can reach. `places` holds the site's place, then the farms'."""

    site: Site
    farms: list[Farm]
    places: Ints


@dataclass(frozen=True, eq=False)
class Reach:
    """Groups of stops, each a base and the stops served from it, snapped within one component."""

    vehicle_access: VehicleAccess
    max_snap_m: float
    lon_lat: Floats
    first: Ints  # Group g is the rows first[g] up to first[g + 1], its base first.
    leaving: Collection[int] = ()  # The groups that have further calls to make, beyond any scrap of road.

    @cached_property
    def _own(self) -> Snaps:
        return snap_to_nearest(self.vehicle_access, self.lon_lat, self.max_snap_m)

    @cached_property
    def _nearest(self) -> Snaps:
        """Each stop's nearest road, for this vehicle or for a car."""
        if self.vehicle_access.profile == CAR:
            return self._own
        nearest = snap_to_nearest(access_for(self.vehicle_access.network, CAR), self.lon_lat, self.max_snap_m)
        is_nearer = self._own.distance_m < nearest.distance_m
        nearest.put(is_nearer, self._own.take(is_nearer))
        return nearest

    @cached_property
    def _limit_m(self) -> Floats:
        # Any further, and the straight link would jump the very river or weak bridge that is in the way.
        return np.minimum(self._nearest.distance_m + FURTHER_M, self.max_snap_m)

    @cached_property
    def _components(self) -> Ints:
        """By group, the component that it drives in, or NOWHERE if the base has none."""
        vehicle_access = self.vehicle_access
        bases = self.first[:-1]
        own = self._component_of(self._own)
        closest = self._component_of(snap_to_any(vehicle_access, self.lon_lat, self._limit_m))
        # Even a scrap of road will do if the base and all its stops lie on it.
        shared = np.array([_shared_by_all(group) for group in self._by_group(closest)])
        shared[list(self.leaving)] = NOWHERE
        # A base leaves its own nearest road only if none of its stops is on that side.
        useful = np.array([_shared_with_base(group) for group in self._by_group(own)])
        chosen = np.full(len(bases), NOWHERE)
        for wanted in (shared, useful, self._most_stops_components, own[bases], closest[bases]):
            undecided = np.flatnonzero(chosen == NOWHERE)
            rows = bases[undecided]
            snaps = snap_within(vehicle_access, self.lon_lat[rows], self._limit_m[rows], wanted[undecided])
            chosen[undecided] = self._component_of(snaps)
        return chosen

    @cached_property
    def _most_stops_components(self) -> Ints:
        groups = self._by_group(self._component_of(self._own))
        return np.array([_commonest(each[1:]) for each in groups])

    @cached_property
    def snaps(self) -> Snaps:
        """By row; NOWHERE for a stop that its base cannot serve."""
        return self.snaps_within(np.repeat(self._components, np.diff(self.first)))

    def snaps_among(self, base_count: int) -> Snaps:
        """Return each row's snap in the component of any of the first rows, which are all bases."""
        own = self._component_of(self._own)
        served = distinct(own[:base_count][own[:base_count] != NOWHERE])
        snaps = self._nearest_within(np.where(np.isin(own, served), own, NOWHERE))
        for component in served:
            rest = np.flatnonzero(snaps.road == NOWHERE)
            wanted = np.full(len(rest), component)
            snaps.put(rest, snap_within(self.vehicle_access, self.lon_lat[rest], self._limit_m[rest], wanted))
        return self._cleared(snaps)

    def snaps_within(self, wanted: Ints) -> Snaps:
        """Return each row's snap in the component given for it."""
        return self._cleared(self._nearest_within(wanted))

    def _nearest_within(self, wanted: Ints) -> Snaps:
        snaps = self._own.take(np.arange(len(wanted)))
        rows = np.flatnonzero((self._component_of(snaps) != wanted) | (snaps.distance_m > self._limit_m))
        snaps.put(
            rows, snap_within(self.vehicle_access, self.lon_lat[rows], self._limit_m[rows], wanted[rows])
        )
        return snaps

    def _cleared(self, snaps: Snaps) -> Snaps:
        """Move the snaps whose links cross a divide. This comes last, so it puts no stop out of reach."""
        network = self.vehicle_access.network
        rows = np.flatnonzero(crosses(network, self.lon_lat, snaps))
        if not len(rows):
            return snaps
        lon_lat = self.lon_lat[rows]
        any_car = access_for(network, CAR)
        by_car = snap_to_nearest(any_car, lon_lat, self.max_snap_m)
        by_car = clear_of_divides(any_car, lon_lat, by_car, self.max_snap_m)
        # The car's road is the stop's real way in. A far longer link would only hide the limit on that road.
        limit_m = np.minimum(by_car.distance_m + FURTHER_M, self.max_snap_m)
        limit_m[crosses(network, lon_lat, by_car)] = self.max_snap_m
        snaps.put(rows, clear_of_divides(self.vehicle_access, lon_lat, snaps.take(rows), limit_m))
        return snaps

    @cached_property
    def _obstacles(self) -> Obstacles:
        return Obstacles(self.vehicle_access)

    def failure(self, row: int, base_name: str) -> tuple[Failure, Fault]:
        """Return why a stop has no snap."""
        group = int(np.searchsorted(self.first, row, side="right")) - 1
        base = int(self.first[group])
        if fault := self.off_network(row):
            return "off-network", fault
        if fault := self.off_network(base, whose=f"the position of {base_name}"):
            return "off-network", fault._replace(what=f"cannot be served, because {base_name} {fault.what}")
        cut_off = row
        component = self._components[group]
        if component == NOWHERE:
            cut_off = base
            component = self._most_stops_components[group]
        obstacle = self._obstacles.between(int(component), int(self._nearest.road[cut_off]))
        if obstacle is None:
            return "unreachable", no_road_from(base_name)
        is_truck = self.vehicle_access.profile.is_truck
        return "unreachable", Fault(
            f"cannot be reached by {'truck' if is_truck else 'car'} from {base_name}: {obstacle}",
            "Send a vehicle that may pass" + ", or change [truck]" * is_truck,
        )

    def off_network(self, row: int, whose: str = "its position") -> Fault | None:
        """Return how far off the roads a stop is, if it is too far."""
        if self._nearest.road[row] != NOWHERE:
            return None
        look_m = max(_LOOK_ROUND_M, self.max_snap_m)
        away_m = snap_to_nearest(self.vehicle_access, self.lon_lat[[row]], look_m).distance_m[0]
        if np.isinf(away_m):
            return Fault(f"has no road within {look_m:,.0f} m", f"Check {whose}, or use a map that covers it")
        return Fault(
            f"is {np.ceil(away_m):,.0f} m from the nearest road, and max_snap_m is {self.max_snap_m:,.0f}",
            f"Check {whose}, or raise max_snap_m",
        )

    def _by_group(self, by_row: Ints) -> list[Ints]:
        return np.split(by_row, self.first[1:-1])

    def _component_of(self, snaps: Snaps) -> Ints:
        return np.where(snaps.road == NOWHERE, NOWHERE, self.vehicle_access.road_component[snaps.road])


def no_road_from(base_name: str) -> Fault:
    return Fault(
        f"cannot be reached from {base_name} and left again: no lawful road on the map joins them",
        "Check the positions, or use a larger map",
    )


def reach_of(
    vehicle_access: VehicleAccess, max_snap_m: float, groups: Sequence[Sequence[Farm | Site]]
) -> Reach:
    lon_lat = np.array([stop.position for group in groups for stop in group], np.float64)
    return Reach(
        vehicle_access, max_snap_m, lon_lat, first_of_each(np.array([len(group) for group in groups]))
    )


def snap_roster(
    costs: Costs, max_snap_m: float, roster: Roster, outcome: Outcome | None, leaving: Collection[Site] = ()
) -> tuple[Places, list[Calls]]:
    """Return the places and calls of a roster that is not empty; leave out what cannot be reached.

    The sites that are `leaving` cannot make do with a scrap of road that they share with all their farms.
    With no `outcome`, no time goes to finding why a farm is left out.
    """
    reach = reach_of(costs.vehicle_access, max_snap_m, [[site, *farms] for site, farms in roster.items()])
    reach = replace(reach, leaving=[group for group, site in enumerate(roster) if site in leaving])
    is_snapped = (reach.snaps.road != NOWHERE).tolist()
    rows: list[int] = []
    ids: list[str] = []
    calls = []
    for base, (site, farms) in zip(reach.first.tolist(), roster.items(), strict=False):
        reached = {}
        for row, farm in enumerate(farms, base + 1):
            if is_snapped[row]:
                reached[row] = farm
            elif outcome is not None:
                outcome.fail(farm, *reach.failure(row, titled(site)))
        if reached:
            calls.append(Calls(site, list(reached.values()), len(rows) + np.arange(len(reached) + 1)))
            rows += [base, *reached]
            ids += [site.id, *(farm.id for farm in reached.values())]
    kept = np.array(rows, np.int64)
    places = places_at(costs, ids, reach.lon_lat[kept], reach.snaps.take(kept))
    if len(costs.orders.closed.road) and calls:
        calls = list(_not_cut_off(CutOff(Router(costs, places)), calls, outcome))
    return places, calls


def _not_cut_off(cut_off: CutOff, calls: Sequence[Calls], outcome: Outcome | None) -> Iterator[Calls]:
    for site, farms, (base, *places) in calls:
        reached = {}
        for farm, place in zip(farms, places, strict=True):
            if not (closures := cut_off.closures_between(int(base), int(place))):
                reached[place] = farm
            elif outcome is not None:
                outcome.fail(farm, "unreachable", closed_off(titled(site), closures))
        if reached:
            yield Calls(site, list(reached.values()), np.array([base, *reached]))


def closed_off(base_name: str, closures: Sequence[str]) -> Fault:
    return Fault(
        f"is cut off from {base_name} by the {'closures' if closures[1:] else 'closure'} {listed(closures)}",
        "Ask for a way through, or wait until the road opens",
    )


def places_at(costs: Costs, ids: Sequence[str], lon_lat: Floats, snaps: Snaps) -> Places:
    return snapped_on_own_side(
        Places(costs.network, ids, lon_lat, snaps), costs.vehicle_access, costs.overlay.zones
    )


def _shared_by_all(components: Ints) -> int:
    if (components == components[0]).all():
        return int(components[0])
    return NOWHERE


def _shared_with_base(components: Ints) -> int:
    if components[0] in components[1:]:
        return int(components[0])
    return NOWHERE


def _commonest(components: Ints) -> int:
    values, counts = np.unique(components[components != NOWHERE], return_counts=True)
    if not len(values):
        return NOWHERE
    return int(values[counts.argmax()])


def heading_at(places: Places, place: int, behind: Position) -> dict[int, int]:
    """Return the directed edge that a vehicle is on, by its place. On a stop's link it is on none."""
    road, milepost, away_m = (column[place] for column in places.snaps)
    if away_m > _ON_ROAD_M:
        return {}
    lines = places.network.lines
    around = np.clip(milepost + np.array([-0.5, 0.5]), lines.start(road), lines.end(road))
    lon, lat = lines.position(around)
    before_m, after_m = distance_m(*behind, lon, lat)
    return {place: 2 * int(road) + int(after_m < before_m)}
