"""python -m benchmarks.country.clock MAP

Compares a car's clock times with those of OSRM's car profile, on random legs between country roads. It needs
Python 3.12 and the `peers` extra.
"""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import osrm

from benchmarks.country.measure import print_table, run_program
from epiroute.network.access import Profile
from epiroute.network.graph.network import Network
from epiroute.network.graph.rules import of_class
from epiroute.network.prepare import load_network
from epiroute.network.snapping import Snaps
from epiroute.plan import Leg
from epiroute.routing.costs import Costs
from epiroute.routing.driving import driving_of
from epiroute.routing.infected_farms import InfectedFarms
from epiroute.routing.legs import draw_legs
from epiroute.routing.overlay import Overlay
from epiroute.routing.places import Places
from epiroute.routing.router import Router, customized
from epiroute.routing.tariff import Tariff
from epiroute.scenario import RoadSource, Settings
from epiroute.scenario.model.vehicle import Size
from epiroute.zones import Zones

LEGS = 1000
_RURAL = ("unclassified", "tertiary", "secondary")
_LEAST_ROAD_M = 300  # Junctions are closer than this in a town.
_WORST = 10
_OSRM = Path(osrm.__file__).parent


def main(roads: Path) -> None:
    network = load_network(RoadSource(roads))
    places, legs = _own_legs(network)
    with TemporaryDirectory() as scratch:
        theirs = _osrm_legs(roads, Path(scratch), places.lon_lat.reshape(-1, 2, 2))
    minutes = 60 * np.array([leg.drive_hours for leg in legs])
    ratio = minutes / theirs[:, 0]
    fifth, median, high = np.percentile(ratio, [5, 50, 95])
    print(f"epiroute / OSRM: median {median:.2f}; 5th percentile {fifth:.2f}; 95th {high:.2f}.\n")
    rows = [
        [
            "{:.5f},{:.5f} to {:.5f},{:.5f}".format(*places.lon_lat[2 * row : 2 * row + 2].ravel()),
            f"{ratio[row]:.2f}",
            f"{minutes[row]:.1f} min, {legs[row].km:.1f} km",
            f"{theirs[row, 0]:.1f} min, {theirs[row, 1]:.1f} km",
        ]
        for row in np.argsort(-np.abs(np.log(ratio)))[:_WORST]
    ]
    print_table(["leg", "ratio", "epiroute", "OSRM"], rows)


def _own_legs(network: Network) -> tuple[Places, list[Leg]]:
    settings = Settings()
    driving = driving_of(network, settings, Profile.of("car", Size()))
    overlay = Overlay(network, Zones((), 0, 0), InfectedFarms(network, {}, 0))
    costs = Costs(driving, overlay, Tariff.of(settings))
    access = costs.vehicle_access
    is_rural = of_class(network.roads.rules_table, _RURAL)[network.roads.rules] & ~access.is_restricted_road
    is_rural &= (network.length_m > _LEAST_ROAD_M) & (access.road_component == access.core_m.argmax())
    random = np.random.default_rng(0)
    road = np.concatenate([random.choice(np.flatnonzero(is_rural), 2, replace=False) for _ in range(LEGS)])
    milepost = network.lines.start(road) + network.length_m[road] / 2
    lon_lat = np.column_stack(network.lines.position(milepost))
    places = Places(network, [""] * len(road), lon_lat, Snaps(road, milepost, np.zeros(len(road))))
    router = Router(costs, places)
    with ThreadPoolExecutor() as threads:
        pairs = [(2 * leg, 2 * leg + 1) for leg in range(LEGS)]
        return places, draw_legs(router, router.paths(customized(costs, threads), pairs))


def _osrm_legs(roads: Path, scratch: Path, ends: np.ndarray) -> np.ndarray:
    """Return each leg's minutes and km."""
    base = scratch / "map.osrm"
    copy = shutil.copy(roads, scratch / "map.osm.pbf")
    run_program([_OSRM / "bin/osrm-extract", "-p", _OSRM / "share/profiles/car.lua", copy])
    for step in ("partition", "customize"):
        run_program([_OSRM / f"bin/osrm-{step}", base])
    engine = osrm.OSRM(storage_config=str(base), algorithm="MLD", use_shared_memory=False)
    queries = (osrm.RouteParameters(coordinates=list(map(tuple, pair))) for pair in ends.tolist())
    routes = (engine.Route(query)["routes"][0] for query in queries)
    return np.array([(route["duration"] / 60, route["distance"] / 1000) for route in routes])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
