"""Tracks that are too long for a navigator."""

from itertools import pairwise

import gpxpy
import numpy as np
import pytest
import shapely
from pyproj import Transformer

import epiroute
from epiroute.export.thinning import fit_track

_GRID = Transformer.from_crs("+proj=aeqd +lat_0=60 +lon_0=10 +datum=WGS84", 4326, always_xy=True)


def in_degrees(xy):
    return np.column_stack(_GRID.transform(*np.transpose(xy))).round(6)


def in_metres(line):
    return np.column_stack(_GRID.transform(*np.transpose(line), direction="INVERSE"))


def points_of(line):
    return [tuple(point) for point in np.asarray(line).tolist()]


def furthest_m(line, track):
    segments = shapely.STRtree(shapely.linestrings(list(pairwise(in_metres(track)))))
    return segments.query_nearest(shapely.points(in_metres(line)), return_distance=True)[1].max()


def test_a_track_within_the_limit_is_untouched():
    line = in_degrees([(10 * step, 0) for step in range(10_000)])
    [track] = fit_track(line, np.zeros(len(line), bool))
    assert np.array_equal(track, line)


@pytest.mark.parametrize("seed", range(3))
def test_a_winding_road_keeps_its_turns_and_stays_within_5_m(seed):
    random = np.random.default_rng(seed)
    bends = random.normal(0, 0.06, 30_000)
    turns = random.choice(np.arange(1, len(bends)), 300, replace=False)
    bends[turns] = random.choice([np.pi, np.pi / 2, -np.pi / 2, 0.6], len(turns))
    steps = np.append(0, 15 * np.exp(1j * bends.cumsum())).cumsum()
    line = in_degrees(np.column_stack([steps.real, steps.imag]))
    is_fixed = random.random(len(line)) < 0.002
    [track] = fit_track(line, is_fixed)
    assert len(track) <= 10_000
    assert set(points_of(track)) >= {*points_of(line[turns]), *points_of(line[is_fixed])}
    assert points_of(track[[0, -1]]) == points_of(line[[0, -1]])
    assert furthest_m(line, track) <= 5


def test_turning_round_on_a_straight_road_stays_even_at_a_repeated_point():
    east_m = [*range(0, 600, 10), 600, 600, *range(590, 300, -10), *range(300, 1001, 10)]
    line = in_degrees([(each, 0) for each in east_m])
    [track] = fit_track(line, np.zeros(len(line), bool), max_points=50)
    assert in_metres(track)[:, 0].round().tolist() == [0, 600, 300, 1000]


def test_a_track_of_nothing_but_turns_is_split_and_loses_none():
    line = in_degrees([(3 * step, 3 * (step % 2)) for step in range(25_000)])
    tracks = fit_track(line, np.zeros(len(line), bool))
    assert len(tracks) == 3 and max(map(len, tracks)) <= 10_000
    assert all(np.array_equal(one[-1], other[0]) for one, other in pairwise(tracks))
    assert np.array_equal(np.vstack([tracks[0], *(track[1:] for track in tracks[1:])]), line)


@pytest.mark.parametrize(("zigzag_m", "names"), [(0, ["V-1"]), (6, ["V-1 1/2", "V-1 2/2"])])
def test_a_long_trips_file(world, tmp_path, zigzag_m, names):
    world.road(*((5 * step, zigzag_m * (step % 2) + 2 * np.sin(step / 20)) for step in range(6001)))
    world.case((30_000, 500))
    world.site("V", (0, 0))
    world.farm("A", (29_000, 0), vet="V")
    scenario = epiroute.load_scenario(world.write())
    plan = epiroute.make_plan(scenario, only="vet", workers=1)
    [path] = [
        p for p in epiroute.write_plan(scenario, plan, tmp_path / "out", formats="gpx") if "V-1" in p.name
    ]
    tracks = gpxpy.parse(path.read_text(encoding="utf-8")).tracks
    assert [track.name.rpartition(" ")[0] for track in tracks] == names
    assert all(track.get_points_no() <= 10_000 for track in tracks)

    [(_, trip)] = plan.trips()
    line = np.vstack([leg.line() for leg in trip.legs]).round(6)
    kept = {(point.longitude, point.latitude) for track in tracks for point in track.segments[0].points}
    borders = np.flatnonzero(np.diff(scenario.zones.at(*line.T)))
    assert len(line) > 10_000 and len(borders) >= 4
    assert kept >= set(points_of(line[[*borders, *(borders + 1), len(trip.legs[0].line())]]))
