"""Plans worked out by arithmetic, whose lines do something other than their legs declare."""

import numpy as np
import polyline
import pytest
import shapely

from epiroute.plan import Entries
from epiroute.verify import verify_plan
from epiroute.verify.borders import Border
from epiroute.verify.polylines import decode_lines
from epiroute.zones import Zone, Zones
from tests.verify.one_road import VET_TRIPS, encoded, event, faults, leg, place, plan_for, schedule

NO_ENTRIES = Entries(surveillance=0, quarantine=0)
FIXED = {"units": "fixed"}


def check(scenario, *legs):
    return verify_plan(scenario, plan_for(scenario, schedule("vet", VET_TRIPS, legs=legs)))


def check_truck(scenario, *legs):
    return verify_plan(scenario, plan_for(scenario, schedule("carcass", [["X"]], legs=legs)))


def test_a_line_through_a_zone_that_was_not_paid_for_fails_at_the_border(world):
    verdict = check(world(), leg("V", "E", entries=NO_ENTRIES, disinfections=0))
    assert [(breach.trip, breach.rule) for breach in verdict.breaches] == [
        ("V-4", "zone-entry"),
        ("V-4", "zone-entry"),
        ("V-4", "disinfection"),
    ]
    for breach, east_km in zip(verdict.breaches, (-10, -3, 3), strict=True):
        assert breach.position == pytest.approx(place(east_km), abs=3e-5)


@pytest.mark.parametrize(
    ("depth_m", "may_omit", "may_declare"), [(-8, 1, 0), (-3, 1, 1), (3, 1, 1), (8, 0, 1)]
)
def test_within_five_metres_of_a_border_either_answer_is_taken(world, depth_m, may_omit, may_declare):
    via = [-3 + depth_m / 1000]
    omitted = leg("S1", "S2", via=via, entries=NO_ENTRIES, disinfections=0)
    declared = leg("S1", "S2", via=via, entries=Entries(surveillance=0, quarantine=1), disinfections=1)
    assert check(world(), omitted).ok == may_omit
    assert check(world(), declared).ok == may_declare


def test_a_dip_into_quarantine_between_two_vertices_is_seen(world):
    corners = np.array([(-5, 0), (-2.99, 1.5), (-2.99, -1.5), (-6, 0)])
    km = np.hypot(*np.diff(corners, axis=0).T).sum()
    verdict = check(world(), leg("S1", "S2", geometry=encoded(corners), km=km, drive_hours=km / 50))
    assert faults(verdict) == {("V-2", "zone-entry"), ("V-2", "disinfection")}


def test_a_disinfection_must_be_where_the_vehicle_leaves(world):
    assert check(world(), leg("V", "E", events=[event("disinfection", 3)])).ok
    assert faults(check(world(), leg("V", "E", events=[event("disinfection", -3)]))) == {
        ("V-4", "disinfection")
    }


def test_an_official_polygon_counts_and_its_hole_does_not(world):
    def box(west_km, east_km, half_km):
        return shapely.box(*place(west_km, -half_km), *place(east_km, half_km))

    between = world(polygons=((Zone.QUARANTINE, box(-12.6, -12.4, 0.3)),))
    assert ("V-3", "disinfection") in faults(check(between))
    ring = world(polygons=((Zone.QUARANTINE, box(-40, 40, 20) - box(-30, 30, 15)),))
    assert check(ring).ok


def test_with_fixed_units_an_unattended_crossing_warns_if_declared_and_fails_if_not(world):
    scenario = world(disinfection=FIXED, vets={"trip_hours": 11})
    assert faults(check(scenario)) == {("V-4", "unattended-crossing")}
    verdict = check(scenario, leg("V", "E", unattended=1), leg("E", "V", unattended=1))
    assert verdict.ok and [warning.code for warning in verdict.warnings] == ["unattended-crossing"] * 2


@pytest.mark.parametrize(("away_km", "staffs"), [(0.49, True), (0.51, False)])
def test_a_station_staffs_a_crossing_within_500_m(world, away_km, staffs):
    scenario = world(disinfection=FIXED, sites={"ST": {"position": place(-3, away_km)}})
    assert ("V-1" not in check(scenario).trips_not_allowed) == staffs


@pytest.mark.parametrize(
    "changes",
    [
        {"geometry": encoded([(-12, 0), (-12.9, 0)]), "km": 0.9},
        {"km": 0.5},
        *({"geometry": text} for text in ("", "??", "~~~~~~~~~?", "é", "a b", "~" * 40 + "???")),
    ],
)
def test_a_line_must_be_readable_and_join_its_stops_in_the_km_given(world, changes):
    assert faults(check(world(), leg("F1", "F2", **changes))) == {("V-3", "line")}


@pytest.mark.parametrize("changes", [{"drive_hours": 0.001}, {"cost": 0.5}])
def test_hours_and_cost_must_fit_the_line(world, changes):
    assert faults(check(world(), leg("F1", "F2", **changes))) == {("V-3", "figure")}


def test_a_carcass_truck_is_disinfected_once_where_the_scenario_says(world):
    by_station = leg("X", "ST", disinfections=1), leg("ST", "R", disinfections=0)
    at_station = world(carcasses={"disinfect": "station"})
    fault = {("R-1", "disinfection")}
    assert check_truck(at_station, *by_station).ok
    assert check_truck(world(farms={"X": {"disinfect": "station"}}), *by_station).ok
    assert check_truck(world(disinfection=FIXED)).ok
    assert faults(check_truck(at_station)) == fault
    assert faults(check_truck(world(), *by_station)) == fault
    assert faults(check_truck(world(), leg("X", "R", disinfections=0))) == fault


@pytest.mark.parametrize(("via", "codes"), [([], []), ([-3.2], []), ([-4], ["unsealed-exit"])])
def test_a_truck_that_roams_outside_quarantine_before_its_station_gets_a_warning(world, via, codes):
    legs = leg("X", "ST", via=via, disinfections=1), leg("ST", "R", disinfections=0)
    verdict = check_truck(world(carcasses={"disinfect": "station"}), *legs)
    assert verdict.ok and [warning.code for warning in verdict.warnings] == codes + ["tight-turn"] * len(via)


def test_lines_decode_as_the_polyline_library_has_them():
    rng = np.random.default_rng(1)
    lines = [rng.uniform(-1, 1, (rng.integers(2, 30), 2)) * rng.choice([1e-5, 1, 89]) for _ in range(50)]
    texts = [polyline.encode(line.tolist(), 6, geojson=True) for line in lines]
    decoded, readable = decode_lines(texts)
    assert readable.all()
    for index, text in enumerate(texts):
        assert decoded.lon_lat_of(index) == pytest.approx(np.array(polyline.decode(text, 6, geojson=True)))


def test_soundings_find_every_crossing_that_a_scan_metre_by_metre_does():
    rng = np.random.default_rng(2)
    zones = Zones(tuple(place(*rng.uniform(-5, 5, 2)) for _ in range(5)), 1500, 0)
    lines, _ = decode_lines([encoded(rng.uniform(-6, 6, (3, 2))) for _ in range(30)])
    line, _, depth_m = Border(zones, Zone.QUARANTINE).sound(lines, np.arange(30))
    scanned = [
        np.count_nonzero(np.diff(zones.at(*lines.position(np.arange(lines.start(n), lines.end(n))))))
        for n in range(30)
    ]
    assert [np.count_nonzero(np.diff(depth_m[line == n] > 0)) for n in range(30)] == scanned
    assert sum(scanned) > 30
