"""From a map file to a network, by way of the cache."""

from dataclasses import replace
from typing import Any

import numpy as np

from epiroute.errors import InputError, Notice, counted
from epiroute.network.access import CAR, SMALLEST_TRUCK, VehicleAccess
from epiroute.network.cache import NETWORK_VERSION, Bundle, cached
from epiroute.network.graph.bends import Bends, Turns
from epiroute.network.graph.directed import Graph, build_graph
from epiroute.network.graph.landmarks import Landmarks
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.network import Network
from epiroute.network.graph.roads import Roads, cut_roads
from epiroute.network.graph.rtree import RTree, build_rtree
from epiroute.network.graph.rules import CARS, TRUCKS, Access, Timed, TimedRule
from epiroute.network.graph.turns import Junctions, find_bans
from epiroute.network.graph.ways import Ways
from epiroute.network.road_rules import LIMITS
from epiroute.progress import Progress, silent
from epiroute.scenario.model.settings import RoadSource

_PARTS: dict[str, Any] = {"lines": Lines, "tree": RTree, "roads": Roads, "graph": Graph, "turns": Turns}
_OUTDATED = (
    "Note (map-outdated): Another version of epiroute prepared this map, so it is prepared again, once. "
    "You need to do nothing."
)
_last_loaded: dict[str, Network] = {}


def load_network(source: RoadSource, progress: Progress = silent) -> Network:
    """Return the prepared map. The one used last stays in memory."""
    if (network := _last_loaded.get(source.digest)) is None:
        bundle = cached(
            f"{source.digest}.network", NETWORK_VERSION, lambda: _pack(_prepare(source, progress)), _OUTDATED
        )
        network = _unpack(source.digest, bundle)
        _last_loaded.clear()
        _last_loaded[source.digest] = network
    return network


def _prepare(source: RoadSource, progress: Progress) -> Network:
    ways = _read_ways(source, progress)
    progress("Preparing the roads (once for each map)", 0, 0)
    lines, roads, origins = cut_roads(ways, list(LIMITS))
    if not len(roads.rules):
        raise InputError(
            f"{source.file}: Choose a road map. This file holds no road that a car or a truck may use."
        )
    junctions = Junctions(roads)
    bans, broken = find_bans(ways.restrictions, junctions, origins)
    graph, turns = build_graph(junctions, Bends(lines, roads, junctions), bans)
    warnings = ways.warnings + _broken_warning(broken + ways.malformed_restrictions)
    no_connectors = np.zeros(len(graph.tail), np.uint8)
    tree = build_rtree(lines)
    network = Network(
        source.digest,
        lines,
        tree,
        roads,
        graph,
        turns,
        no_connectors,
        ways.labels,
        ways.landmarks,
        ways.credit,
        warnings,
        origins.timed_rules,
    )
    for_cars, for_trucks = (
        VehicleAccess(network, vehicle).find_connectors() for vehicle in (CAR, SMALLEST_TRUCK)
    )
    return replace(network, connector_for=for_cars * np.uint8(CARS) | for_trucks * np.uint8(TRUCKS))


def _read_ways(source: RoadSource, progress: Progress) -> Ways:
    # Imported here, since a run that finds its map in the cache needs neither osmium nor GDAL.
    if source.is_openstreetmap:
        from epiroute.network.osm.reader import read_osm

        return read_osm(source.file, progress)
    from epiroute.network.layers.reader import read_line_layer

    return read_line_layer(source, progress)


def _broken_warning(count: int) -> tuple[Notice, ...]:
    if not count:
        return ()
    message = (
        "Tell drivers to obey the road signs where a route differs from them. "
        f"The map has {counted(count, 'turn restriction')} that could not be used: a road in it is "
        "missing, closed or not joined to the next. This is usual at the edge of a map."
    )
    return (Notice("broken-turn-restrictions", message),)


def _pack(network: Network) -> Bundle:
    arrays = {
        f"{part}.{name}": array for part in _PARTS for name, array in getattr(network, part)._asdict().items()
    }
    arrays |= network.landmarks.arrays()
    facts = {
        "settlements": network.landmarks.settlements.names,
        "labels": network.labels,
        "credit": network.credit,
        "timed_rules": network.timed_rules,
        "warnings": [(warning.code, warning.message) for warning in network.warnings],
    }
    return Bundle({**arrays, "connector_for": network.connector_for}, facts)


def _unpack(digest: str, bundle: Bundle) -> Network:
    arrays, facts = bundle
    return Network(
        digest=digest,
        **{part: kind(*(arrays[f"{part}.{name}"] for name in kind._fields)) for part, kind in _PARTS.items()},
        connector_for=arrays["connector_for"],
        labels=[(name, number) for name, number in facts["labels"]],
        landmarks=Landmarks.from_arrays(arrays, facts["settlements"]),
        credit=facts["credit"],
        warnings=tuple(Notice(*warning) for warning in facts["warnings"]),
        timed_rules=[(index, _timed(*each)) for index, each in facts["timed_rules"]],
    )


def _timed(vehicles: int, direction: int, rule: list[Any]) -> Timed:
    access, when, text, unless, *limit = rule
    return Timed(vehicles, direction, TimedRule(Access(access), when, text, tuple(unless), *limit))
