"""Each way in which the checker saves work gives what the plain way gives."""

import datetime
import json
from dataclasses import replace
from itertools import product

import numpy as np
import polyline
import pytest

import epiroute
from epiroute.export.folder import read_published_plan
from epiroute.geodesy import points_around
from epiroute.network.graph.lines import measure_lines
from epiroute.plan import encode_line, plan_fingerprint
from epiroute.polylines import decode_points, encode_lines
from epiroute.transports.commitments.handover import in_full
from epiroute.verify import nearness, recent, road_rules
from epiroute.verify.checks import breaches_by_trips
from epiroute.verify.polylines import decode_lines, lines_that_may_pass
from epiroute.zones import Zones
from tests.maps import lon_lat, verified_plan
from tests.verify.test_roads import Ring, at, closure, corridor, driven_by, unlisted, with_legs

PLACES = [(8.5, 49.4), (-70, -54), (179.999, 66), (20, 84.9), (0, 0)]


def wandering(rng, place, count):
    """Return lines around the place. Most steps are short, and some are hundreds of km long."""
    lines = []
    for _ in range(count):
        line = points_around(np.array([place]), rng.uniform(0, 3000), rng.uniform(0, 360, 1))[0]
        for _ in range(rng.integers(1, 8)):
            step_m = rng.choice([1, 100, 1500, 300_000], p=[0.1, 0.5, 0.35, 0.05])
            line = np.vstack([line, points_around(line[-1:], step_m, rng.uniform(0, 360, 1))[0]])
        lines.append(encode_line(line))
    return lines


@pytest.mark.parametrize("place", PLACES)
def test_lines_are_as_long_as_the_map_measures_them(place):
    lines, _ = decode_lines(wandering(np.random.default_rng(0), place, 50))
    plain = measure_lines(lines.first_point, lines.lon, lines.lat)
    assert lines.milepost == pytest.approx(plain.milepost, abs=1e-5, rel=0)


@pytest.mark.parametrize("place", PLACES)
def test_no_line_that_passes_a_place_is_cleared(place):
    texts = wandering(np.random.default_rng(1), place, 300)
    # Its ends are far off, and the box around them does not hold the place.
    texts.append(encode_line(points_around(np.array([place]), 200_000, np.array([90.0, 270.0]))[0]))
    farms = nearness.KDTree(nearness.earth_centred(*place))
    steps = nearness._steps_near(decode_lines(texts)[0], farms, 500)
    start, end = steps.within(500)
    passing = {texts[line] for line in steps.line[end > start]}
    kept = set(lines_that_may_pass(texts, np.array([place], float), 500))
    assert passing and passing | {texts[-1]} <= kept < set(texts)


def test_a_damaged_line_is_unreadable_or_is_read_as_the_library_reads_it():
    rng = np.random.default_rng(2)
    texts = ["", "??", "???", "é???", "~~~~~~????"]
    for text in wandering(rng, PLACES[0], 300):
        cut = rng.integers(len(text))
        texts.append(
            text[:cut] + chr(rng.integers(55, 128)) * rng.integers(3) + text[cut + rng.integers(3) :]
        )
    points = decode_points(texts)
    assert not points.readable[:5].any() and 50 < points.readable.sum() < 250
    for line in np.flatnonzero(points.readable):
        own = slice(*points.first_point[line : line + 2])
        assert list(zip(points.lat[own], points.lon[own], strict=True)) == polyline.decode(texts[line], 6)


def test_many_lines_are_encoded_as_the_library_encodes_each():
    rng = np.random.default_rng(4)
    lines = [rng.uniform((-180, -90), (180, 90), (count, 2)) for count in rng.integers(1, 6, 40)]
    lines += [np.array([(0, 0), (-180, 90), (180, -90), (2.5e-6, -2.5e-6), (2.5e-6, -2.5e-6)])]
    texts = encode_lines(np.cumsum([0, *map(len, lines)]), np.vstack(lines))
    assert texts == [polyline.encode(line.tolist(), 6, geojson=True) for line in lines]


def by_trips(verdict):
    return [breach for breach in verdict.breaches if breach.trip]


def test_the_quick_check_finds_every_breach_by_a_trip(tmp_path):
    ring = Ring(tmp_path)
    ring.road((500, 0), (500, -300), (1000, 0), name="Ford Lane", ford="yes")
    scenario = ring.scenario()
    plan = verified_plan(scenario)
    forded = driven_by(plan, (0, 0), (500, 0), (500, -300), (1000, 0), (2000, 0))
    plans = [plan, forded, unlisted(forded), with_legs(plan, lambda leg: {"geometry": leg.geometry[:-1]})]
    scenarios = [
        scenario,
        replace(scenario, closures=(closure(),)),
        replace(scenario, closures=(closure(since=at(8, 1)),)),
        replace(scenario, corridors=(corridor((0, 0), (0, 1000), (2000, 1000), (2000, 0)),)),
        ring.scenario(costs={"max_turn_degrees": 90}),
    ]
    ring.tag_short_lane({"maxweight": "30"})
    light, heavy = (ring.scenario(truck={"weight_t": tonnes}) for tonnes in (20, 40))
    scenarios += [light, heavy]
    plans.append(verified_plan(light))
    rules = set()
    for one, other, now in product(scenarios, plans, (at(0), at(8, 2))):
        plain = by_trips(epiroute.verify_plan(one, other, now=now))
        assert breaches_by_trips(one, other, now) == plain
        rules |= {breach.rule for breach in plain}
    assert {"closed-road", "road-limit", "line"} <= rules


def test_a_new_case_has_the_zones_checked_again_but_not_the_rules_of_the_road(tmp_path, monkeypatch):
    scenario = Ring(tmp_path).scenario()
    plan = verified_plan(scenario)
    later = replace(scenario, zones=Zones((lon_lat((1000, 0)),), 300, 600))
    plain = by_trips(epiroute.verify_plan(later, plan, now=at(7)))
    monkeypatch.delattr(road_rules.Drives, "of")
    assert "disinfection" in {breach.rule for breach in plain}
    assert breaches_by_trips(later, plan, at(7)) == plain


def test_a_check_is_shared_only_for_the_same_scenario_plan_and_time(tmp_path):
    scenario = Ring(tmp_path).scenario()
    plan = verified_plan(scenario)
    closed = replace(scenario, closures=(closure(),))
    first = recent.shared_breaches(closed, plan, at(7))
    assert first and recent.shared_breaches(closed, in_full(closed, plan), at(7)) is first
    detour = driven_by(plan, (0, 0), (0, 1000), (2000, 1000), (2000, 0))
    for case in ((scenario, plan, at(7)), (closed, detour, at(7)), (closed, plan, at(20))):
        recent.shared_breaches(closed, plan, at(7))
        assert recent.shared_breaches(*case) == breaches_by_trips(*case) != first


def test_a_plan_has_one_fingerprint_however_its_file_was_saved(tmp_path):
    scenario = Ring(tmp_path).scenario()
    plan = verified_plan(scenario)
    (path,) = epiroute.write_plan(scenario, plan, tmp_path / "plan", formats=["json"])
    as_written = plan_fingerprint(read_published_plan(path))
    path.write_text(json.dumps(json.loads(path.read_bytes()), indent=1), encoding="utf-8")
    assert as_written == plan_fingerprint(read_published_plan(path)) == plan_fingerprint(plan)


def test_a_plan_is_written_as_pydantic_writes_it_and_a_copy_has_its_own_fingerprint(tmp_path):
    plan = verified_plan(Ring(tmp_path).scenario())
    copies = [plan.model_copy(update=each) for each in ({}, {"number": None}, {"schedules": ()})]
    assert [each.to_json() for each in copies] == [each.model_dump_json() + "\n" for each in copies]
    assert "past" not in json.loads(copies[1].to_json())
    before = plan_fingerprint(plan)
    assert plan_fingerprint(plan.model_copy(update={"date": datetime.date(2026, 3, 3)})) != before
