"""The network's roads as shapes to draw."""

import numpy as np
import shapely

from epiroute.arrays import Geometries, Ints
from epiroute.network.graph.lines import spans
from epiroute.network.graph.network import Network
from epiroute.network.graph.rules import CLASSES, MAIN_CLASSES
from epiroute.network.road_rules import RESTRICTED_CLASSES


def road_ranks(network: Network) -> Ints:
    """Return 0 for main roads, 1 for secondary and tertiary, 2 for other public roads and 3 for the rest."""
    return np.array([_rank(name) for name in CLASSES])[network.road_class]


def _rank(road_class: str) -> int:
    if road_class in MAIN_CLASSES:
        return 0
    if road_class.startswith(("secondary", "tertiary")):
        return 1
    return 3 if road_class in (*RESTRICTED_CLASSES, "ferry") else 2


def joined_shapes(network: Network, roads: Ints) -> Geometries:
    """Return the roads as few long lines, in lon, lat."""
    lines = network.lines
    counts = lines.first_point[roads + 1] - lines.first_point[roads]
    points = spans(lines.first_point[roads], counts)
    shapes = shapely.linestrings(
        lines.lon[points], lines.lat[points], indices=np.repeat(np.arange(len(roads)), counts)
    )
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapes)))
    return np.asarray(joined if len(joined) else shapes)  # Roads of no length join into nothing.
