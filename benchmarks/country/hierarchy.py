"""python -m benchmarks.country.hierarchy SMALL_MAP MAP

Times preparing MAP and searching it, and prints the size of its hierarchy. SMALL_MAP only has the kernels
compiled first. It needs no peers.
"""

import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.country.measure import duration, print_table
from epiroute.network.access import CAR, VehicleAccess
from epiroute.network.prepare import load_network
from epiroute.routing.hierarchy.customize import customize
from epiroute.routing.hierarchy.matrix import core_matrix
from epiroute.routing.hierarchy.path import core_paths
from epiroute.routing.hierarchy.topology import Topology, load_topology
from epiroute.routing.terminals import Terminals
from epiroute.routing.weights import driving
from epiroute.scenario import RoadSource

CORES = 2
_REPEATS = 7
_NEIGHBOURHOOD_NODES = 8000


def main(small_map: Path, roads: Path) -> None:
    load_topology(load_network(RoadSource(small_map)))
    source = RoadSource(roads)
    rows = [_timed("prepare", lambda: load_topology(load_network(source)), 1)]
    network = load_network(source)
    topology = load_topology(network)
    graph = network.graph
    vehicle_access = VehicleAccess(network, CAR)
    weight = driving("distance", network.length_m[graph.directed_edge >> 1], 50)

    core = np.flatnonzero(vehicle_access.is_core)
    lon_lat = network.junction_lon_lat[graph.junction[core]]
    neighbourhood = core[np.argsort(np.hypot(*(lon_lat - lon_lat[len(core) // 3]).T))[:_NEIGHBOURHOOD_NODES]]
    random = np.random.default_rng(0)

    def stops(nodes: np.ndarray, count: int) -> tuple[np.ndarray, Terminals]:
        return np.arange(count), Terminals(random.choice(nodes, count), np.zeros(count, np.int64))

    with ThreadPoolExecutor(CORES) as threads:
        costs = (topology, graph, weight, vehicle_access.is_core_arc, threads)
        hierarchy = customize(*costs)
        rows.append(_timed("customize", lambda: customize(*costs)))
        for name, nodes, count in (("near", neighbourhood, 55), ("far", core, 500), ("far", core, 1000)):
            ends = stops(nodes, count)
            query = (hierarchy, (count, count), ends, ends, threads)
            rows.append(_timed(f"matrix of {count:,} {name} stops", lambda query=query: core_matrix(*query)))
    for name, nodes in (("near", neighbourhood), ("far", core)):
        legs = (hierarchy, 1000, stops(nodes, 1000), stops(nodes, 1000))
        rows.append(_timed(f"1,000 {name} legs", lambda legs=legs: core_paths(*legs)))
    print_table(["", "wall", "CPU"], rows)
    print(_size(topology))


def _timed(name: str, work: Callable[[], object], repeats: int = _REPEATS) -> list[str]:
    seconds = []
    for _ in range(repeats):
        began = np.array([time.perf_counter(), time.process_time()])
        work()
        seconds.append([time.perf_counter(), time.process_time()] - began)
    return [name, *map(duration, np.min(seconds, axis=0))]


def _size(topology: Topology) -> str:
    height = 0
    ranks = np.arange(len(topology.node))
    while len(ranks):
        height += 1
        ranks = np.unique(topology.parent[ranks])
        ranks = ranks[ranks >= 0]
    triangles = topology.onward_count.sum(dtype=np.int64)
    return f"{len(topology.upper):,} shortcuts, {triangles:,} triangles, tree height {height}"


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with TemporaryDirectory() as cache:
        os.environ["EPIROUTE_CACHE"] = cache
        main(*map(Path, sys.argv[1:]))
