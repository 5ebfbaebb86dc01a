"""Preparing a map, new costs and matrices: epiroute beside OSRM, RoutingKit and SciPy."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import osrm
import shapely
from pyroutingkit import CCH
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.country.measure import best_seconds, duration, print_table, run_program
from epiroute import Scenario
from epiroute.network.access import NOWHERE
from epiroute.network.snapping import snap_within
from epiroute.progress import silent
from epiroute.routing.costs import Costs
from epiroute.routing.hierarchy.matrix import core_matrix
from epiroute.routing.places import Places
from epiroute.routing.router import Router, customized
from epiroute.routing.terminals import Terminals
from epiroute.routing.weights import cost_of
from epiroute.scenario.model.road_orders import Closure
from epiroute.transports.context import RoutingContext

CORES = 2
MATRICES = ((55, True), (500, False), (1000, False))  # Stops, and whether they are neighbours.
_OSRM = Path(osrm.__file__).parent
_PREPARE = """
import pathlib, sys
from epiroute.network.prepare import load_network
from epiroute.routing.hierarchy.topology import load_topology
from epiroute.scenario import RoadSource
load_topology(load_network(RoadSource(pathlib.Path(sys.argv[1]))))
"""


def prepare_own(roads: Path) -> str:
    run = run_program([sys.executable, "-c", _PREPARE, roads])
    return f"{duration(run.seconds)}, {run.peak_gb:.1f} GB"


def compare_paths(scenario: Scenario, prepared_in: str, scratch: Path) -> None:
    with ThreadPoolExecutor(CORES) as threads:
        context = RoutingContext.of(scenario, threads, silent)
        costs = context.costs(context.scenario.jobs["vet"])
        network = context.network
        print(f"{len(network.roads.barrier):,} junctions, {len(network.graph.tail):,} arcs.\n")
        stop_sets = [_stops(scenario, costs, count, local) for count, local in MATRICES]
        rows = [
            *_own(context, stop_sets, prepared_in),
            _osrm(scenario.roads.file, stop_sets, scratch),
            *_on_our_graph(context, stop_sets),
        ]
    print_table(["", "prepare", "new costs", *(f"{count:,} stops" for count, _ in MATRICES)], rows)


def _stops(scenario: Scenario, costs: Costs, count: int, local: bool) -> Places:
    lon_lat = np.random.default_rng(0).permutation([farm.position for farm in scenario.farms])
    snaps = snap_within(
        costs.vehicle_access, lon_lat, 1000, np.full(len(lon_lat), costs.vehicle_access.core_m.argmax())
    )
    rows = np.flatnonzero(snaps.road != NOWHERE)
    if local:
        rows = rows[np.argsort(np.hypot(*(lon_lat[rows] - scenario.zones.centres[0]).T))]
    return Places(costs.network, [""] * count, lon_lat[rows[:count]], snaps.take(rows[:count]))


def _own(context: RoutingContext, stop_sets: list[Places], prepared_in: str) -> list[list[str]]:
    def new_costs() -> object:
        fresh = replace(context, scenario=replace(context.scenario, zones=replace(context.scenario.zones)))
        return fresh.hierarchy(fresh.costs(fresh.scenario.jobs["vet"]))

    places = iter(stop_sets[-1].link_points[:, 1])

    def new_closure() -> object:
        closures = (Closure("new", shapely.Point(next(places))),)
        fresh = replace(context, scenario=replace(context.scenario, closures=closures))
        return fresh.hierarchy(fresh.costs(fresh.scenario.jobs["vet"]))

    costs = context.costs(context.scenario.jobs["vet"])
    hierarchy = context.hierarchy(costs)
    home = costs.vehicle_access.core_m.argmax()

    def from_positions(stops: Places) -> object:
        rows = np.arange(len(stops.ids))
        places = replace(
            stops, snaps=snap_within(costs.vehicle_access, stops.lon_lat, 1000, np.full(len(rows), home))
        )
        return Router(costs, places).matrix(hierarchy, rows, rows, context.threads)

    seconds = [
        best_seconds(new_costs, 7),
        *(best_seconds(lambda stops=each: from_positions(stops), 7) for each in stop_sets),
    ]
    closure = duration(best_seconds(new_closure, 7))
    return [
        ["epiroute, between positions", prepared_in, *map(duration, seconds)],
        ["epiroute, with a new closure", "", closure, "", "", ""],
    ]


def _osrm(roads: Path, stop_sets: list[Places], scratch: Path) -> list[str]:
    copy = Path(shutil.copy(roads, scratch / "osrm.osm.pbf"))
    base = scratch / "osrm.osrm"
    extract = run_program(
        [_OSRM / "bin/osrm-extract", "-t", CORES, "-p", _OSRM / "share/profiles/car.lua", copy]
    )
    partition = run_program([_OSRM / "bin/osrm-partition", "-t", CORES, base])
    customize = run_program([_OSRM / "bin/osrm-customize", "-t", CORES, base])
    engine = osrm.OSRM(storage_config=str(base), algorithm="MLD", use_shared_memory=False)
    queries = [
        osrm.TableParameters(coordinates=list(map(tuple, stops.lon_lat.tolist()))) for stops in stop_sets
    ]
    tables = [best_seconds(lambda query=query: engine.Table(query), 2) for query in queries]
    prepared_in = (
        f"{duration(extract.seconds + partition.seconds)}, {max(extract.peak_gb, partition.peak_gb):.1f} GB"
    )
    return ["OSRM (MLD), between positions", prepared_in, *map(duration, [customize.seconds, *tables])]


def _on_our_graph(context: RoutingContext, stop_sets: list[Places]) -> list[list[str]]:
    """Time the libraries that have no map reader, from node to node, and check that all three agree."""
    costs = context.costs(context.scenario.jobs["vet"])
    graph = context.network.graph
    arcs = np.flatnonzero(costs.vehicle_access.is_core_arc)
    nodes, ends = np.unique([graph.tail[arcs], graph.head[arcs]], return_inverse=True)
    tail, head = ends.reshape(2, -1).astype(np.uint32)
    cost = cost_of(costs.arc_weight[arcs]).astype(np.uint32)
    lon, lat = np.ascontiguousarray(context.network.junction_lon_lat[graph.junction[nodes]].T, np.float32)
    kit = CCH()
    kit_seconds = [best_seconds(lambda: kit.build_topology(tail, head, lat, lon, len(nodes)), 1)]
    kit_seconds.append(best_seconds(lambda: kit.customize_weights(cost), 3))
    cheapest_last = np.lexsort((-cost.astype(np.int64), head, tail))
    is_kept = np.r_[(np.diff(tail[cheapest_last]) != 0) | (np.diff(head[cheapest_last]) != 0), True]
    kept = cheapest_last[is_kept]
    sparse = csr_array((cost[kept].astype(np.float64), (tail[kept], head[kept])), shape=(len(nodes),) * 2)

    hierarchy = context.hierarchy(costs)
    own_seconds = [best_seconds(lambda: customized(costs, context.threads), 7)]
    scipy_seconds = []
    for stops in stop_sets:
        router = Router(costs, stops)
        rows = np.arange(len(stops.ids))
        at = np.array([router.terminals(router.departures, place).node[0] for place in rows])
        terminals = (rows, Terminals(at, 0 * at))
        theirs = np.searchsorted(nodes, at).astype(np.uint32)

        def own(terminals: tuple = terminals) -> np.ndarray:
            return core_matrix(hierarchy, (len(terminals[0]),) * 2, terminals, terminals, context.threads)

        own_seconds.append(best_seconds(own, 7))
        kit_seconds.append(best_seconds(lambda theirs=theirs: kit.distances_many_to_many(theirs, theirs), 3))
        scipy_seconds.append(
            best_seconds(lambda theirs=theirs: dijkstra(sparse, indices=theirs[:5]), 1) * len(rows) / 5
        )
        matrix = cost_of(own())
        assert (matrix == kit.distances_many_to_many(theirs, theirs)).all()
        assert (matrix[:2] == dijkstra(sparse, indices=theirs[:2])[:, theirs]).all()
    return [
        ["epiroute, between nodes", "", *map(duration, own_seconds)],
        ["RoutingKit (CCH), between nodes", *map(duration, kit_seconds)],
        ["SciPy Dijkstra, scaled from 5 sources", "none", "none", *map(duration, scipy_seconds)],
    ]
