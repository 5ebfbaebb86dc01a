"""What legs' lines do near infected farms: whether they leave the main roads, and use the farms' own drives.

The planner cuts the map's roads with circles. This starts from the plan's lines, and asks the map only
what lies under them.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from epiroute.arrays import Floats, Ints, Mask
from epiroute.geodesy import earth_centred
from epiroute.network.access import Profile, VehicleAccess, access_for
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.network import Network
from epiroute.network.prepare import load_network
from epiroute.network.snapping import nearest_roads
from epiroute.polylines import batches
from epiroute.scenario.model.job import VehicleKind
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.vehicle import Size
from epiroute.verify.borders import TOLERANCE_M
from epiroute.verify.matching import ON_ROAD_M, SHORTEST_M
from epiroute.verify.polylines import decode_lines, lines_that_may_pass

DRIVE_RADIUS_M = 100


@dataclass
class Nearness:
    """One line. `gates` and `drives` give, by infected farm, a place where it surely runs on them."""

    within_radius: set[str] = field(default_factory=set)
    gates: dict[str, Position] = field(default_factory=dict)
    drives: dict[str, Position] = field(default_factory=dict)


class _Steps(NamedTuple):
    """Straight steps of lines, each paired with an infected farm that it may come near."""

    line: Ints
    farm: Ints
    milepost: Floats
    length_m: Floats
    closest_m: Floats  # Along the step, or along its extension.
    aside_m: Floats

    def within(self, radius_m: float) -> tuple[Floats, Floats]:
        """Return the mileposts between which each is inside the radius; they are equal if it never is."""
        half_m = np.sqrt(np.maximum(max(radius_m, 0) ** 2 - self.aside_m**2, 0))
        start = self.milepost + np.clip(self.closest_m - half_m, 0, self.length_m)
        return start, self.milepost + np.clip(self.closest_m + half_m, 0, self.length_m)


def access_of_vehicle(scenario: Scenario, kind: VehicleKind, size: Size) -> VehicleAccess:
    return access_for(load_network(scenario.roads), Profile.of(kind, size))


def measure_nearness(
    scenario: Scenario, encoded: Iterable[str], kind: VehicleKind, size: Size
) -> dict[str, Nearness]:
    """Return those of one vehicle's encoded lines that come near an infected farm."""
    ids = list(scenario.infected_farms)
    if not ids:
        return {}
    lon_lat = np.array(list(scenario.infected_farms.values()))
    farms = KDTree(earth_centred(*lon_lat.T))
    radius_m = scenario.settings.costs.farm_pass_radius_m
    reach_m = max(radius_m, DRIVE_RADIUS_M) + TOLERANCE_M
    found: dict[str, Nearness] = {}
    for batch in batches(lines_that_may_pass(dict.fromkeys(encoded), lon_lat, reach_m)):
        lines, readable = decode_lines(batch)
        steps = _steps_near(lines, farms, reach_m)
        steps = _Steps._make(column[readable[steps.line]] for column in steps)
        if not len(steps.line):
            continue
        near = [found.setdefault(batch[line], Nearness()) for line in steps.line.tolist()]
        start, end = steps.within(radius_m + TOLERANCE_M)
        for row in np.flatnonzero(end > start):
            near[row].within_radius.add(ids[steps.farm[row]])

        vehicle_access = access_of_vehicle(scenario, kind, size)
        network = vehicle_access.network
        rows, probes = _probes(lines, steps, radius_m - TOLERANCE_M)
        is_off_main = ~_lie_on(network, probes, network.is_main.take)
        for row, middle in zip(rows[is_off_main], probes[is_off_main, 1].tolist(), strict=True):
            near[row].gates.setdefault(ids[steps.farm[row]], tuple(middle))

        rows, probes = _probes(lines, steps, DRIVE_RADIUS_M - TOLERANCE_M)
        is_on_drive = _lie_on_drives(vehicle_access, probes)
        for row, middle in zip(rows[is_on_drive], probes[is_on_drive, 1].tolist(), strict=True):
            near[row].drives.setdefault(ids[steps.farm[row]], tuple(middle))
    return found


def _steps_near(lines: Lines, farms: KDTree, radius_m: float) -> _Steps:
    xyz = earth_centred(lines.lon, lines.lat)
    point = np.delete(np.arange(len(xyz)), lines.first_point[1:] - 1)
    length_m = np.diff(lines.milepost)[point]
    middle = (xyz[point] + xyz[point + 1]) / 2
    reach_m = radius_m + length_m / 2
    may_be_near = (farms.query(middle, distance_upper_bound=reach_m.max() + 1)[0] <= reach_m) & (length_m > 0)
    farms_of = farms.query_ball_point(middle[may_be_near], reach_m[may_be_near])
    counts = np.array([len(each) for each in farms_of], np.int64)
    farm = np.array([number for each in farms_of for number in each], np.int64)
    point = np.repeat(point[may_be_near], counts)
    length_m = np.repeat(length_m[may_be_near], counts)
    heading = (xyz[point + 1] - xyz[point]) / length_m[:, None]
    to_farm = farms.data[farm] - xyz[point]
    return _Steps(
        line=np.searchsorted(lines.first_point, point, side="right") - 1,
        farm=farm,
        milepost=lines.milepost[point],
        length_m=length_m,
        closest_m=(to_farm * heading).sum(axis=1),
        aside_m=np.linalg.norm(np.cross(to_farm, heading), axis=1),
    )


def _probes(lines: Lines, steps: _Steps, radius_m: float) -> tuple[Ints, Floats]:
    """Return the steps that run inside the radius, each with lon and lat of three points on that part."""
    start, end = steps.within(radius_m)
    rows = np.flatnonzero(end - start >= SHORTEST_M)
    milepost = start[rows, None] + (end - start)[rows, None] * (0.1, 0.5, 0.9)
    return rows, np.stack(lines.position(milepost), axis=-1)


def _lie_on_drives(access: VehicleAccess, probes: Floats) -> Mask:
    def is_drive(road: Ints) -> Mask:
        """A stop's straight link may run along a scrap of road that nobody can reach."""
        is_drive = access.is_restricted_road[road]
        if is_drive.any():  # Else the whole map's components are not needed.
            is_drive &= access.is_snappable[road] & ~access.is_fragment(access.road_component[road])
        return is_drive

    is_on_public = _lie_on(access.network, probes, lambda road: ~access.is_restricted_road[road])
    is_on_drive = ~is_on_public
    is_on_drive[is_on_drive] = _lie_on(access.network, probes[is_on_drive], is_drive)
    return is_on_drive


def _lie_on(network: Network, probes: Floats, is_wanted: Callable[[Ints], Mask]) -> Mask:
    """Whether all of each step's probes lie on the wanted roads."""
    snaps = nearest_roads(network, probes.reshape(-1, 2), ON_ROAD_M, lambda _, road: is_wanted(road))
    return np.asarray(np.isfinite(snaps.distance_m).reshape(probes.shape[:2]).all(axis=1))
