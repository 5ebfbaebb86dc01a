"""Closures and corridors, from a drawn shape to the plan."""

import datetime
from dataclasses import replace

import pytest
import shapely

import epiroute
from epiroute.scenario.model.road_orders import Closure, Corridor
from epiroute.scenario.model.settings import Settings
from epiroute.transports.commitments.splicing import whereabouts
from tests.maps import lon_lat, metres, reasons, stops, verified_plan, warned

BY_KM = {"costs": {"by": "distance"}}


def point(place):
    return shapely.Point(lon_lat(place))


def line(*places):
    return shapely.LineString(map(lon_lat, places))


def at(day, hour):
    return datetime.datetime(2026, 3, day, hour)


@pytest.fixture
def ring(world):
    """Short Lane (way 2) is 2 km. Long Lane goes round it in 4 km, and a side road crosses it."""
    world.road((-3000, 0), (0, 0))
    world.road((0, 0), (1000, 0), (2000, 0), name="Short Lane")
    world.road((0, 0), (0, 1000), (2000, 1000), (2000, 0), name="Long Lane")
    world.road((2000, 0), (4000, 0))
    world.road((1000, -500), (1000, 0), (1000, 500))
    world.site("V", (-1000, 0))
    world.site("D", (-1000, 0), "dairy")
    world.farm("F", (3000, 0), vet="V", dairy="D", milk_l=1)
    return world


def closed(world, *closures, **settings):
    return replace(world.scenario(**BY_KM | settings), closures=closures)


def km_by_job(plan):
    return {schedule.kind: round(trip.km, 1) for schedule, trip in plan.trips()}


@pytest.mark.parametrize(
    "where",
    [
        {"shape": point((500, 30))},
        {"shape": line((200, 15), (700, -15))},
        {"shape": line((500, -60), (500, 60))},
        {"shape": shapely.Polygon(map(lon_lat, [(400, -50), (600, -50), (500, 50)]))},
        {"ways": (2,)},
    ],
)
def test_each_kind_of_closure_sends_everyone_round(ring, where):
    assert km_by_job(verified_plan(closed(ring, Closure("Police", **where)))) == {"vet": 12, "milk": 12}


def test_a_line_does_not_close_the_road_that_crosses_it(ring):
    scenario = closed(ring, Closure("Police", line((1000, -400), (1000, 400))))
    assert km_by_job(verified_plan(scenario)) == {"vet": 8, "milk": 8}


@pytest.mark.parametrize(
    ("terms", "km"),
    [
        ({"trucks_only": True}, {"vet": 8, "milk": 12}),
        ({"until": at(2, 4)}, {"vet": 8, "milk": 8}),
        ({"since": at(2, 20), "until": at(2, 23)}, {"vet": 8, "milk": 12}),
        ({"since": at(5, 0)}, {"vet": 12, "milk": 8}),
    ],
)
def test_whom_it_binds_and_when(ring, terms, km):
    assert km_by_job(verified_plan(closed(ring, Closure("Police", point((500, 0)), **terms)))) == km


def test_a_farm_on_a_closed_road_is_served_from_its_open_side(ring):
    ring.farm("G", (400, 0), vet="V")
    ring.farm("H", (600, 0), vet="V")
    scenario = closed(ring, Closure("Police", point((500, 0))))
    assert [round(epiroute.find_route(scenario, "V", farm).km, 1) for farm in "GH"] == [1.4, 6.4]
    assert round(epiroute.find_route(scenario, "G", "H").km, 1) == 5.8


@pytest.mark.parametrize("assign", ["own", "pooled"])
def test_a_farm_that_is_cut_off_is_left_out_and_the_closure_is_named(ring, assign):
    ring.site("R", (-1000, 0), "rendering")
    ring.farms[0]["rendering"] = "R"
    ring.farm("G", (1500, 0), vet="V")
    scenario = closed(ring, Closure("Mill bridge", point((2500, 0))), vets={"assign": assign})
    plan = verified_plan(scenario)
    assert reasons(plan) == {"F": "unreachable"} and len(plan.left_out) == 3
    assert all("the closure Mill bridge" in entry.message for entry in plan.left_out)
    with pytest.raises(epiroute.InputError, match="Mill bridge"):
        epiroute.find_route(scenario, "V", "F")


@pytest.mark.parametrize("where", [{"shape": point((500, 400))}, {"ways": (99,)}])
def test_a_closure_that_closes_nothing_is_refused(ring, where):
    with pytest.raises(epiroute.InputError, match=r"Police.*closes nothing"):
        epiroute.make_plan(closed(ring, Closure("Police", **where)))


def test_a_closure_with_one_unknown_way_is_refused(ring):
    with pytest.raises(epiroute.InputError, match=r"Police.*way id 999\."):
        epiroute.make_plan(closed(ring, Closure("Police", ways=(2, 999))))


A_FARM_A_DAY = {"vets": {"visit_hours": 8}}


def three_lanes(world, closed_lanes, **tags):
    world.road((-3000, 0), (0, 0), (1000, 0), (2000, 0), (5000, 0))
    world.site("V", (-1000, 0), teams=1)
    for lane in range(3):
        world.road((1000 * lane, 0), (1000 * lane, 900), **(tags if lane in closed_lanes else {}))
        world.farm(f"F{lane}", (1000 * lane, 800), vet="V")


def day_by_farm(plan):
    return {trip.stops[0].farm: trip.date.day for _, trip in plan.trips()}


@pytest.mark.parametrize("assign", ["own", "pooled"])
@pytest.mark.parametrize("lane", range(3))
def test_a_visit_changes_places_on_the_day_that_its_lane_is_banned(world, lane, assign):
    three_lanes(world, [lane], access__conditional="no @ (Tu)")
    days = day_by_farm(world.plan(vets={"visit_hours": 8, "assign": assign}))
    assert list(days.values()) == [2, 3, 4] and days[f"F{lane}"] != 3


def test_a_team_waits_for_the_lanes_to_open(world):
    three_lanes(world, range(3), access__conditional="no @ (Tu,We)")
    assert list(day_by_farm(world.plan(**A_FARM_A_DAY)).values()) == [2, 5, 6]


def test_a_closure_of_tomorrow_moves_the_visit_behind_it(world):
    three_lanes(world, [])
    first = verified_plan(closed(world, **A_FARM_A_DAY))
    (farm,) = (farm for farm, day in day_by_farm(first).items() if day == 3)
    closure = Closure("Police", point((1000 * int(farm[1]), 300)), since=at(3, 0), until=at(4, 0))
    scenario = closed(world, closure, **A_FARM_A_DAY)
    assert day_by_farm(verified_plan(scenario))[farm] == 4
    assert day_by_farm(verified_plan(scenario, after=first, now="07:00")) == day_by_farm(first) | {farm: 5}


def test_a_new_closure_reroutes_those_who_would_use_the_road(ring):
    first = verified_plan(closed(ring))
    scenario = closed(ring, Closure("Police", point((500, 0))))
    plan = verified_plan(scenario, after=first, now="05:01")
    assert [(trip.state, trip.change) for _, trip in plan.trips()] == [
        ("planned", "rerouted"),
        ("under-way", "rerouted"),
    ]
    assert all("Long Lane" in tell.message for tell in plan.to_tell) and len(plan.to_tell) == 2


@pytest.mark.parametrize(
    "corridor", [{"number": "a 7"}, {"shape": line((-3000, 0), (0, 0), (0, 1000), (2000, 1000), (2000, 0))}]
)
def test_in_the_zones_a_truck_keeps_to_the_corridor_and_a_car_need_not(ring, corridor):
    for way in (0, 2):
        ring.ways[way][1]["ref"] = "B1;A7"
    ring.case((0, 6000))
    plan = verified_plan(replace(ring.scenario(**BY_KM), corridors=(Corridor("North", **corridor),)))
    assert km_by_job(plan) == {"vet": 8, "milk": 12} and not warned(plan, "off-corridor")
    off = {schedule.kind: [leg.off_corridor_km for leg in trip.legs] for schedule, trip in plan.trips()}
    assert off == {"vet": [None, None], "milk": pytest.approx([1, 1], abs=0.01)}


def test_outside_the_zones_a_corridor_binds_nobody(ring):
    ring.ways[2][1]["ref"] = "A7"
    plan = verified_plan(replace(ring.scenario(**BY_KM), corridors=(Corridor("A7", number="A7"),)))
    assert km_by_job(plan) == {"vet": 8, "milk": 8}


def test_a_gap_between_two_corridors_is_warned_of(ring):
    for way in (0, 3):
        ring.ways[way][1]["ref"] = "A7"
    ring.case((0, 6000))
    plan = verified_plan(replace(ring.scenario(**BY_KM), corridors=(Corridor("A7", number="A7"),)))
    assert "Short Lane" in warned(plan, "off-corridor")[0]


def test_any_job_may_prefer_main_roads_and_pays_face_value(ring):
    ring.ways[2][1]["highway"] = "primary"
    plan = ring.plan(**BY_KM, milk={"main_road_factor": 0.3})
    assert {each.kind: round(each.cost, 1) for each in plan.schedules} == {"vet": 8, "milk": 12}


def test_a_vehicle_that_is_led_on_from_a_junction_is_still_on_the_road_that_it_came_by(ring):
    trip = verified_plan(closed(ring)).schedules[0].trips[0]
    leg = trip.legs[0]
    end = trip.start + datetime.timedelta(hours=leg.km)  # So the junction at 1 km is reached in an hour.
    here = whereabouts(leg, trip.start, end, trip.start + datetime.timedelta(hours=1), Settings())
    assert -3 < metres([here.position])[0][0] < -0.5


@pytest.mark.parametrize("lane", range(3))
@pytest.mark.parametrize("closes", ["by the police", "for the season"])
def test_a_visit_goes_first_if_its_lane_is_about_to_close_for_long(world, lane, closes):
    three_lanes(world, [lane] * (closes == "for the season"), access__conditional="no @ (Mar 03-Apr 30)")
    closures = [Closure("Police", point((1000 * lane, 300)), since=at(3, 0))] * (closes == "by the police")
    assert day_by_farm(verified_plan(closed(world, *closures, **A_FARM_A_DAY)))[f"F{lane}"] == 2


@pytest.mark.parametrize("is_continued", [False, True])
def test_a_farm_whose_turn_comes_after_its_lane_has_closed_is_left_out(world, is_continued):
    three_lanes(world, [])
    options = {"after": verified_plan(closed(world, **A_FARM_A_DAY)), "now": "07:00"} if is_continued else {}
    closures = [Closure(f"Block {lane}", point((1000 * lane, 300)), since=at(4, 0)) for lane in range(3)]
    plan = verified_plan(closed(world, *closures, **A_FARM_A_DAY), **options)
    assert sorted(day_by_farm(plan).values()) == [2, 3]
    (entry,) = plan.left_out
    assert entry.reason == "unreachable" and f"Block {entry.farm[1]} from 2026-03-04" in entry.message


@pytest.mark.parametrize("is_continued", [False, True])
def test_the_other_farm_of_a_trip_keeps_its_visit_when_one_lane_closes(world, is_continued):
    three_lanes(world, [])
    world.farm("S", (-2000, 10), vet="V", status="suspected")  # It takes the first day.
    vets = {"vets": {"visit_hours": 2}}
    options = {"after": verified_plan(closed(world, **vets)), "now": "07:00"} if is_continued else {}
    closure = Closure("Police", point((1000, 300)), since=at(3, 0))
    plan = verified_plan(closed(world, closure, **vets), **options)
    assert reasons(plan) == {"F1": "unreachable"}
    assert [sorted(each) for each in stops(plan)] == [["S"], ["F0", "F2"]]


def test_a_short_cut_is_placed_where_it_enters_the_zone(world):
    world.road((-30_000, 0), (-25_000, 0), ref="A7")
    world.road((-25_000, 0), (0, 0), name="Long Lane")
    world.road((0, 0), (4000, 0), ref="A7")
    world.site("D", (-28_000, 0), "dairy")
    world.farm("F", (3000, 0), dairy="D", milk_l=1)
    world.case((0, 6000))
    plan = verified_plan(replace(world.scenario(**BY_KM), corridors=(Corridor("A7", number="A7"),)))
    (hazard,) = plan.schedules[0].trips[0].legs[0].hazards
    assert metres([(hazard.lon, hazard.lat)])[0][0] == pytest.approx(-8000, abs=20)
    assert hazard.km == pytest.approx(20, abs=0.05)


def test_a_kept_visit_that_is_pushed_into_a_closure_goes_round_it(ring):
    ring.farm("G", (-2000, 0), vet="V")
    first = verified_plan(closed(ring, **A_FARM_A_DAY), only=["vet"])
    closure = Closure("Police", point((500, 0)), since=at(day_by_farm(first)["F"] + 1, 0))
    for number in range(2):
        ring.farm(f"S{number}", (-2500 - 200 * number, 0), vet="V", status="suspected")
    plan = verified_plan(closed(ring, closure, **A_FARM_A_DAY), only=["vet"], after=first, now="07:00")
    assert [round(trip.km) for _, trip in plan.trips() if trip.stops[0].farm == "F"] == [12]


def test_a_loaded_truck_that_must_turn_round_is_told_so(ring):
    ring.site("R", (-2000, 0), "rendering")
    ring.farm("X", (3500, 0), rendering="R")
    first = verified_plan(closed(ring), only=["carcass"])
    scenario = closed(ring, Closure("Police", point((1050, 0))))
    plan = verified_plan(scenario, only=["carcass"], after=first, now="08:33")  # After its disinfection.
    assert [hazard.kind for hazard in plan.schedules[0].trips[0].legs[0].hazards] == ["tight-turn"]


def test_last_night_s_trip_keeps_off_a_closure_that_ends_before_the_day_begins(ring):
    settings = {"milk": {"start": "23:30", "loading_minutes": 60}}
    first = verified_plan(closed(ring, **settings), only=["milk"])
    scenario = closed(ring, Closure("Police", point((500, 0)), since=at(3, 0), until=at(3, 4)), **settings)
    plan = verified_plan(scenario, only=["milk"], after=first, now="2026-03-03T00:10")
    assert [round(trip.km) for _, trip in plan.trips()] == [10, 8]
