"""Which town or village each step of a leg leads towards."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Mask
from epiroute.export.directions.matching import Runs
from epiroute.export.directions.stretches import Stretch
from epiroute.geodesy import earth_centred
from epiroute.network.graph.landmarks import SETTLEMENT_KINDS, Settlements
from epiroute.network.graph.rtree import boxes_around

# A map gives only the middle of a place. A road that comes this near to it is in the place, or its ring road.
_RADIUS_M = {"city": 3000, "town": 1500, "village": 350, "hamlet": 200}
_SAMPLE_M = 25
_CORNER_M = 150
_LONG_STEP_M = 500
_JUST_BEYOND_M = 1000  # A long step may be told towards a place that begins so far after its end.
_LEAST_GAIN = 0.5  # The share of a step's length by which it must bring a place nearer.
_LAST_RADII = 2  # A leg that ends this near to a place, still heading for it, goes there.
_REACH_M = _LAST_RADII * np.array([_RADIUS_M[kind] for kind in SETTLEMENT_KINDS])
_ROUGH_SAMPLES = 16


class _Visit(NamedTuple):
    """The leg is in the place from `enter_m` on, and nearest to its middle at `nearest_m`."""

    nearest_m: float
    enter_m: float
    name: str
    kind: str
    away_m: Floats  # By sample.


class Signposts:
    """Names each place that a leg goes to or through, at most once. Ask for the steps in their order."""

    def __init__(self, settlements: Settlements, runs: Runs, stretches: Sequence[Stretch]) -> None:
        self._along_m = np.arange(
            stretches[0].start_m, stretches[-1].start_m + stretches[-1].length_m + 1, _SAMPLE_M
        )
        samples = runs.position(self._along_m)
        stretch = np.searchsorted([each.start_m for each in stretches], self._along_m, side="right") - 1
        is_motorway = np.array([each.road.road_class == "motorway" for each in stretches])[stretch]
        self._visits = _visits(settlements, samples, self._along_m, is_motorway)
        self._told: set[str] = set()

    def towards(self, start_m: float, end_m: float) -> str:
        """Return the place to name for a road that is driven between two points of the leg, or nothing."""
        ahead = [
            each for each in self._visits if each.enter_m > start_m and self._leads_to(each, start_m, end_m)
        ]
        ahead = [each for each in ahead if each.kind != "hamlet"] or ahead
        # A place that is known, or that begins at this very corner, gives way to the next on the road.
        while len(ahead) > 1 and ahead[1].enter_m <= end_m:
            if ahead[0].name not in self._told and ahead[0].enter_m > start_m + _CORNER_M:
                break
            del ahead[0]
        if not ahead or ahead[0].name in self._told:
            return ""
        self._told.add(ahead[0].name)
        return ahead[0].name

    def _leads_to(self, visit: _Visit, start_m: float, end_m: float) -> bool:
        if visit.enter_m <= end_m:
            return True
        if visit.enter_m > end_m + _JUST_BEYOND_M or end_m - start_m < _LONG_STEP_M:
            return False
        before_m, after_m = np.interp([start_m, end_m], self._along_m, visit.away_m)
        return bool(before_m - after_m >= _LEAST_GAIN * (end_m - start_m))


def _visits(settlements: Settlements, samples: Floats, along_m: Floats, is_motorway: Mask) -> list[_Visit]:
    """Return them in driving order."""
    corners = np.array([samples.min(axis=0), samples.max(axis=0)])
    boxes = boxes_around(corners[:, 0], corners[:, 1], _REACH_M.max())
    lon, lat = settlements.lon_lat.T
    near = np.flatnonzero((lon >= boxes[:, 0].min()) & (lon <= boxes[:, 2].max()))
    near = near[(lat[near] >= boxes[0, 1]) & (lat[near] <= boxes[1, 3])]
    xyz, middles = np.split(earth_centred(*np.vstack([samples, settlements.lon_lat[near]]).T), [len(samples)])
    # A few of the samples are enough to rule out most places.
    rough_m = np.linalg.norm(xyz[::_ROUGH_SAMPLES, None] - middles, axis=2).min(axis=0)
    is_near = rough_m <= _REACH_M[settlements.kind[near]] + _ROUGH_SAMPLES * _SAMPLE_M
    visits = []
    for index, middle in zip(near[is_near].tolist(), middles[is_near], strict=True):
        kind = SETTLEMENT_KINDS[settlements.kind[index]]
        radius_m = _RADIUS_M[kind]
        away_m = np.linalg.norm(xyz - middle, axis=1)
        if away_m.min() > _LAST_RADII * radius_m:
            continue
        is_inside = (away_m <= radius_m) & ~is_motorway  # A motorway passes every place by.
        is_inside[-1] |= _heads_for(away_m)
        if len(inside := np.flatnonzero(is_inside)):
            nearest = inside[away_m[inside].argmin()]
            visits.append(
                _Visit(along_m[nearest], along_m[inside[0]], settlements.names[index], kind, away_m)
            )
    return sorted(visits, key=lambda visit: visit.nearest_m)


def _heads_for(away_m: Floats) -> bool:
    """Whether the leg is nearest to a place at its end, and its last part leads there."""
    last_m = away_m[-_LONG_STEP_M // _SAMPLE_M - 1 :]
    return bool(last_m[-1] == away_m.min() and last_m[0] - last_m[-1] >= _LEAST_GAIN * _LONG_STEP_M)
