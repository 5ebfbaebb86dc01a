"""Cuts ways into roads: the stretches between one junction and the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Ints
from epiroute.network.graph.lines import Lines, first_of_each, measure_lines, spans, with_short_steps, z_order
from epiroute.network.graph.rules import RoadRules, Timed, rules_table
from epiroute.network.graph.ways import Ways

NO_BARRIER = -1
# Up to here, a step that is straight in degrees and one that is straight in space differ by centimetres.
_LONGEST_STEP_M = 2000


class Roads(NamedTuple):
    """Road r is line r of the network's lines.

    Driven along it, it is *directed edge* 2r; against it, 2r + 1.
    """

    directed_edge_start: Int32s  # The junction where each starts. Edge e ends where e ^ 1 starts.
    rules: Int32s  # Index into `rules_table`.
    label: Int32s
    way_id: Int64s  # The map's own.
    barrier: Int32s  # By junction: index into `rules_table`, or NO_BARRIER.
    rules_table: np.ndarray

    def by_directed_edge(self, by_rules: np.ndarray) -> np.ndarray:
        """Spread a value for each direction of each record of the rules table over all directed edges."""
        return by_rules.take(self.rules, axis=0).reshape(-1)


class Origins(NamedTuple):
    """Where roads and junctions came from, by the map's own ids."""

    way_id: Int64s  # By road.
    node_id: Int64s  # By junction.
    roads_in_way_order: Int64s
    timed_rules: list[tuple[int, Timed]]  # Each with its index into `rules_table`.


def cut_roads(ways: Ways, limit_names: Sequence[str]) -> tuple[Lines, Roads, Origins]:
    """Return the roads, numbered so that those near in number are near on the ground."""
    first, last, way = _stretches(ways)
    order = np.argsort(z_order(ways.lon[first], ways.lat[first]), kind="stable")
    first = first[order]
    last = last[order]
    way = way[order]
    points = spans(first, last - first + 1)
    lines = measure_lines(first_of_each(last - first + 1), ways.lon[points], ways.lat[points])
    lines = with_short_steps(lines, _LONGEST_STEP_M)

    end_ids = ways.node_id[np.column_stack([first, last]).ravel()]
    node_id, first_use, junction = np.unique(end_ids, return_index=True, return_inverse=True)
    by_first_use = np.argsort(first_use)
    node_id = node_id[by_first_use]

    rules: dict[RoadRules, int] = {}
    barrier = np.full(len(node_id), NO_BARRIER, np.int32)
    for blocked in np.flatnonzero(np.isin(node_id, list(ways.barriers))):
        barrier[blocked] = len(ways.rules) + rules.setdefault(ways.barriers[node_id[blocked]], len(rules))
    roads = Roads(
        directed_edge_start=np.argsort(by_first_use)[junction].astype(np.int32),
        rules=ways.way_rules[way].astype(np.int32),
        label=ways.way_label[way].astype(np.int32),
        way_id=ways.way_id[way],
        barrier=barrier,
        rules_table=rules_table([*ways.rules, *rules], limit_names),
    )
    timed = [(index, each) for index, own in enumerate([*ways.rules, *rules]) for each in own.timed]
    return lines, roads, Origins(ways.way_id[way], node_id, np.argsort(order), timed)


def _stretches(ways: Ways) -> tuple[Ints, Ints, Ints]:
    """Return each road's first and last place among the ways' nodes, and its way."""
    present = np.isfinite(ways.lon)
    goes_on = present & np.append(present[1:], False)
    goes_on[ways.first_node[1:] - 1] = False
    arrives = np.insert(goes_on[:-1], 0, False) if len(goes_on) else goes_on

    by_id = np.argsort(ways.node_id)
    same_as_next = np.diff(ways.node_id[by_id]) == 0
    is_cut = np.isin(ways.node_id, list(ways.barriers))
    is_cut[by_id[:-1][same_as_next]] = is_cut[by_id[1:][same_as_next]] = True

    first = np.flatnonzero(goes_on & (is_cut | ~arrives))
    last = np.flatnonzero(arrives & (is_cut | ~goes_on))
    is_repeated_node = (last == first + 1) & (ways.node_id[first] == ways.node_id[last])
    first = first[~is_repeated_node]
    last = last[~is_repeated_node]
    return first, last, np.searchsorted(ways.first_node, first, side="right") - 1
