"""Each search against a plainer one."""

import csv
import heapq
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from pytest import approx
from scipy.sparse.csgraph import dijkstra

import epiroute
from epiroute.network.access import NOWHERE
from epiroute.network.graph.directed import Graph
from epiroute.network.graph.lines import first_of_each
from epiroute.network.prepare import load_network
from epiroute.network.snapping import snap_within
from epiroute.progress import silent
from epiroute.routing import weights
from epiroute.routing.astar import a_star
from epiroute.routing.hierarchy.customize import customize
from epiroute.routing.hierarchy.matrix import core_matrix
from epiroute.routing.hierarchy.path import core_paths
from epiroute.routing.hierarchy.topology import build_topology, topology_in_order
from epiroute.routing.legs import draw_legs
from epiroute.routing.places import Places
from epiroute.routing.router import Router
from epiroute.routing.terminals import Terminals
from epiroute.routing.weights import COST_STEPS, DURATION_BITS, NO_WAY, cost_of
from epiroute.transports.context import RoutingContext
from epiroute.zones import Zones
from tests.maps import World, as_in_the_paper, lon_lat


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as pool:
        yield pool


def random_graph(seed, count):
    """Return a graph with loops, parallel and one-way arcs, its positions, weights and all least weights."""
    rng = np.random.default_rng(seed)
    xyz = rng.uniform(0, 1000, (count, 3))
    tail = np.sort(np.r_[np.arange(count), rng.integers(count, size=2 * count)]).astype(np.int32)
    head = np.where(
        np.diff(tail, prepend=-1), (tail + 1) % count, rng.integers(count, size=len(tail))
    ).astype(np.int32)
    cost = np.ceil(np.linalg.norm(xyz[tail] - xyz[head], axis=1) * rng.uniform(1, 3, len(tail))).astype(
        np.int64
    )
    weight = (cost << DURATION_BITS) + rng.integers(1, 1000, len(tail))
    is_usable = rng.random(len(tail)) < 0.8
    graph = Graph(
        first_out=first_of_each(np.bincount(tail, minlength=count)),
        tail=tail,
        head=head,
        directed_edge=np.arange(len(tail), dtype=np.int32),
        banned=np.zeros(len(tail), np.uint8),
        first_in=first_of_each(np.bincount(head, minlength=count)),
        arcs_in=np.argsort(head, kind="stable").astype(np.int32),
        junction=np.arange(count, dtype=np.int32),
        arrived_by=np.full(count, -1, np.int32),
        first_copy=np.array([count]),
    )
    dense = np.full((count, count), np.inf)
    np.minimum.at(dense, (tail[is_usable], head[is_usable]), weight[is_usable])
    least = dijkstra(dense)
    exact = np.where(np.isinf(least), 0, least).astype(np.int64)
    return graph, xyz, weight, is_usable, np.where(np.isinf(least), NO_WAY, exact)


def at(*nodes):
    return Terminals(np.array(nodes, np.int64), np.zeros(len(nodes), np.int64))


def assert_is_way(path, graph, weight, start, end, least):
    if least == NO_WAY:
        assert path is None
    else:
        assert path.weight == weight[path.arcs].sum() == least
        assert [start, *graph.head[path.arcs]] == [*graph.tail[path.arcs], end]


@pytest.mark.parametrize("seed", range(10))
def test_a_star_equals_dijkstra(seed):
    graph, xyz, weight, is_usable, least = random_graph(seed, 60)
    for start, end in product(range(0, 60, 7), range(0, 60, 3)):
        path = a_star(graph, weight, is_usable, at(start), at(end), xyz, xyz[end], 1.0)
        assert_is_way(path, graph, weight, start, end, least[start, end])


@pytest.mark.parametrize(("seed", "count"), [(0, 3), (1, 20), (2, 60), (3, 200), (4, 300)])
def test_the_hierarchy_equals_dijkstra_in_cost_and_duration(seed, count, threads, monkeypatch):
    monkeypatch.setattr("epiroute.routing.hierarchy.path._SPARE_ARCS", 50)  # So the legs take several calls.
    graph, xyz, weight, is_usable, least = random_graph(seed, count)
    topology = build_topology(graph, np.ones(len(weight), bool), xyz[:, :2] / 1000, threads)
    hierarchy = customize(topology, graph, weight, is_usable, threads)
    everyone = np.arange(count)
    some = np.arange(count // 2)
    matrix = core_matrix(hierarchy, (len(some), count), (some, at(*some)), (everyone, at(*everyone)), threads)
    assert (matrix == least[some]).all()
    legs = np.arange(100)
    (starts, ends) = np.random.default_rng(seed).integers(count, size=(2, 100))
    paths = core_paths(hierarchy, len(legs), (legs, at(*starts)), (legs, at(*ends)))
    for path, start, end in zip(paths, starts, ends, strict=True):
        assert_is_way(path, graph, weight, start, end, least[start, end])


@pytest.mark.parametrize("seed", range(6))
def test_ties_and_arcs_of_no_weight_give_the_same_ways_under_any_order(seed, threads):
    count = 120
    rng = np.random.default_rng(seed)
    graph, xyz, _, is_usable, _ = random_graph(seed, count)
    weight = rng.integers(seed % 2, 3, len(is_usable))
    included = np.ones(len(weight), bool)
    leg = np.repeat(np.arange(200), 3)
    starts, ends = (Terminals(rng.integers(count, size=600), rng.integers(3, size=600)) for _ in range(2))
    topologies = [build_topology(graph, included, xyz[:, :2] / 1000, threads)]
    topologies += [topology_in_order(graph, included, rng.permutation(count)) for _ in range(2)]
    results = []
    for topology in topologies:
        hierarchy = customize(topology, graph, weight, is_usable, threads)
        matrix = core_matrix(hierarchy, (200, 200), (leg, starts), (leg, ends), threads)
        paths = core_paths(hierarchy, 200, (leg, starts), (leg, ends))
        paths = {own: path for own, path in enumerate(paths) if path}
        assert list(paths) == np.flatnonzero(matrix.diagonal() < NO_WAY).tolist()
        for own, path in paths.items():
            assert path.weight == matrix[own, own]
            assert [path.start, *graph.head[path.arcs]] == [*graph.tail[path.arcs], path.end]
            first = starts.weight[(leg == own) & (starts.node == path.start)].min()
            last = ends.weight[(leg == own) & (ends.node == path.end)].min()
            assert first + weight[path.arcs].sum() + last == path.weight
        results.append(
            (matrix.tolist(), [(path.start, path.end, path.arcs.tolist()) for path in paths.values()])
        )
    assert results[0] == results[1] == results[2]


def test_a_plan_on_a_grid_full_of_ties_is_the_same_under_any_order(world, monkeypatch):
    rng = np.random.default_rng(0)
    world.grid(9, 500)
    world.site("base", (0, 0))
    world.case((4000, 4000), vet="base")
    for number, point in enumerate(rng.permutation(list(world.nodes)[1:-1])[:14].tolist()):
        world.farm(f"F{number}", point, vet="base")
    scenario = world.scenario(costs={"by": "distance"})
    # Rounding to whole metres makes the ground's curve vanish, and so all blocks equally long.
    driving = weights.driving
    monkeypatch.setattr(weights, "driving", lambda by, length_m, kmh: driving(by, np.round(length_m), kmh))
    expected = epiroute.make_plan(scenario)
    graph = load_network(scenario.roads).graph
    for _ in range(3):
        topology = topology_in_order(graph, np.ones(len(graph.tail), bool), rng.permutation(graph.node_count))
        monkeypatch.setattr("epiroute.routing.router.load_topology", lambda _, topology=topology: topology)
        assert epiroute.make_plan(scenario) == expected


def test_approaches_that_outgrow_their_queue_are_searched_again(world, monkeypatch):
    world.road((-2000, 0), (0, 0))
    for north in range(100, 600, 100):
        world.road((0, 0), (250, north), (500, 0), access="private")
    expected = world.leg((500, 0), (-2000, 0))
    monkeypatch.setattr("epiroute.routing.approach_search._QUEUE_ROOM", 0)
    assert world.leg((500, 0), (-2000, 0)) == expected
    assert expected.km == approx(2 + 2 * np.hypot(0.25, 0.1), abs=0.01)


def shortest_without(banned, ways, start, end):
    """Dijkstra's search over the last three points driven. Turning round counts for 500 km."""
    queue = [(0, (start,))]
    seen = set()
    while True:
        length, driven = heapq.heappop(queue)
        if driven[-1] == end:
            return length % 500_000
        if driven not in seen:
            seen.add(driven)
            for here, there in ways:
                onward = (*driven, there)
                if here == driven[-1] and onward[-3:] not in banned and onward not in banned:
                    step = np.hypot(*np.subtract(here, there)) + 500_000 * (driven[-2:-1] == (there,))
                    heapq.heappush(queue, (length + step, onward[-3:]))


@pytest.mark.parametrize("seed", range(4))
def test_random_turn_restrictions_equal_a_search_over_turns(tmp_path, seed):
    rng = np.random.default_rng(seed)
    world = World(tmp_path)
    ways = {}
    point = {
        cell: tuple(1000 * np.array(cell) + rng.uniform(-300, 300, 2)) for cell in product(range(4), repeat=2)
    }
    for (cell, here), step in product(point.items(), [(0, 1), (1, 0)]):
        if there := point.get((cell[0] + step[0], cell[1] + step[1])):
            ways[here, there] = ways[there, here] = world.road(here, there)
    banned = set()
    while len(banned) < 25:
        walk = list(list(ways)[rng.integers(len(ways))])
        for _ in range(rng.integers(1, 3)):
            onward = [there for here, there in ways if here == walk[-1] and there not in walk]
            walk.append(onward[rng.integers(len(onward))])
        first, *via, last = (ways[step] for step in pairwise(walk))
        world.restriction(first, via or walk[1], last, restriction="no_left_turn")
        banned.add(tuple(walk))
    scenario = world.scenario(costs={"by": "distance"})
    for start, end in product(list(point.values())[::3], point.values()):
        ends = (tuple(np.round(lon_lat(each), 7)) for each in (start, end))
        assert epiroute.find_route(scenario, *ends).km == approx(
            shortest_without(banned, ways, start, end) / 1000, abs=0.003
        )


@pytest.mark.parametrize("name", ["heidelberg", "liechtenstein", "isle-of-man"])
@pytest.mark.parametrize("job", ["vet", "milk"])
def test_on_real_maps_matrix_paths_a_star_and_drawn_legs_agree(shared, world, threads, name, job):
    world.road((0, 0), (1, 0))
    scenario = world.scenario(roads=str(shared / "data" / "maps" / f"{name}.osm.pbf"))
    network = load_network(scenario.roads)
    rng = np.random.default_rng(1)
    points = network.junction_lon_lat[rng.integers(len(network.junction_lon_lat), size=62)]
    points[20:] += rng.normal(0, 0.0003, (42, 2))
    zones = Zones(tuple(map(tuple, points[-2:])), 700, 2000)
    context = RoutingContext(replace(scenario, zones=zones), network, (), threads, silent)
    costs = context.costs(scenario.jobs[job])
    snaps = snap_within(
        costs.vehicle_access, points, 500, np.full(len(points), costs.vehicle_access.core_m.argmax())
    )
    kept = snaps.road != NOWHERE
    router = Router(costs, Places(network, ["x"] * kept.sum(), points[kept], snaps.take(kept)))
    hierarchy = context.hierarchy(costs)
    places = np.arange(kept.sum())
    matrix = router.matrix(hierarchy, places, places, threads)
    pairs = list(product(places.tolist(), repeat=2))
    paths = router.paths(hierarchy, pairs)
    assert len(places) > 40
    assert [path.weight for path in paths] == matrix.ravel().tolist()
    assert [router.path_by_a_star(*pair).weight for pair in pairs[::23]] == matrix.ravel()[::23].tolist()
    drawn = [leg.cost for leg in draw_legs(router, paths)]
    steered = cost_of(matrix.ravel()) % cost_of(costs.driving.deterrent)
    assert drawn == approx(steered / COST_STEPS["time"], abs=1e-4)


@pytest.mark.parametrize("units", ["mobile", "fixed"])
def test_legs_match_a_separate_dijkstra_on_rutland(shared, units):
    folder = shared / "scenarios" / "rutland-plain"
    scenario = as_in_the_paper(folder / f"{units}.toml")
    with (folder / "expected-legs.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 300
    for row in rows:
        expected = float(row[f"{units}_km"])
        assert epiroute.find_route(scenario, row["from"], row["to"]).cost == approx(
            expected, abs=0.003 * expected + 0.02
        )
