"""Where lines cross from one zone into another."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int8s, Int64s, Ints, Mask
from epiroute.network.graph.lines import Lines, distinct
from epiroute.network.graph.rtree import RTree
from epiroute.routing.cuts import circle_cuts, polygon_cuts
from epiroute.zones import Zone, Zones

_SLACK_M = 0.01  # So that rounding cannot hide a border that runs through a junction.


class Crossings(NamedTuple):
    """In order of milepost. `before` and `after` are zones, as the line is drawn."""

    line: Int64s
    milepost: Floats
    before: Int8s
    after: Int8s
    lon: Floats
    lat: Floats

    def of_quarantine(self) -> Mask:
        return np.asarray(np.maximum(self.before, self.after) == Zone.QUARANTINE)


def find_crossings(lines: Lines, tree: RTree, zones: Zones) -> Crossings:
    """Return each true change of zone. A rim that lies inside another zone of its kind is none."""
    cut_line, cut_milepost = _cuts(lines, tree, zones)
    touched = distinct(cut_line)
    # Each cut line becomes: its start, its cuts, its end. The zone is looked up at both ends and midway
    # between these, so lines that share a junction always agree on that junction's zone.
    ends = np.concatenate([lines.start(touched), lines.end(touched)])
    milepost = np.concatenate([cut_milepost, ends])
    order = np.argsort(milepost, kind="stable")
    line = np.concatenate([cut_line, touched, touched])[order]
    milepost = milepost[order]
    same_line = line[1:] == line[:-1]
    before, after = np.empty((2, len(line)), np.int8)
    before[1:][same_line] = after[:-1][same_line] = zones.at(
        *lines.position((milepost[1:][same_line] + milepost[:-1][same_line]) / 2)
    )
    is_first = np.diff(line, prepend=-1) != 0
    is_last = np.diff(line, append=-1) != 0
    before[is_first], after[is_last] = zones.at(*lines.position(ends)).reshape(2, -1)
    changes = before != after
    milepost = milepost[changes]
    return Crossings(line[changes], milepost, before[changes], after[changes], *lines.position(milepost))


def _cuts(lines: Lines, tree: RTree, zones: Zones) -> tuple[Ints, Floats]:
    cuts: list[tuple[Ints, Floats]] = [(np.empty(0, np.int64), np.empty(0))]
    if zones.centres:
        for radius_m in {zones.quarantine_m, zones.surveillance_m} - {0}:
            cuts.append(circle_cuts(lines, tree, np.array(zones.centres), radius_m, _SLACK_M)[:2])
    cuts += [polygon_cuts(lines, tree, polygons) for polygons in zones.official.values()]
    return np.concatenate([line for line, _ in cuts]), np.concatenate([milepost for _, milepost in cuts])
