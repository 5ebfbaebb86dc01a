"""The rules of the road. A plan is made on one map, and is checked on a changed one or tampered with."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
import shapely

import epiroute
from epiroute.plan import encode_line
from epiroute.scenario.model.digests import digest
from epiroute.scenario.model.road_orders import Closure, Corridor
from tests.maps import World, lon_lat, reasons, verified_plan

ROAD_RULES = {"road-limit", "closed-road", "timed-ban", "tight-turn", "banned-turn", "off-corridor"}
VET = {"V-1"}
MILK = {"D-1"}


class Ring(World):
    """Short Lane is 2 km, and Long Lane goes round it in 4 km. V and D lie to the west, and F to the east."""

    def __init__(self, folder, *, has_long_lane=True):
        super().__init__(folder)
        self.road((-3000, 0), (0, 0), name="West Road")
        self.road((0, 0), (500, 0), (1000, 0), (2000, 0), name="Short Lane")
        self.road((2000, 0), (4000, 0), name="East Road")
        if has_long_lane:
            self.road((0, 0), (0, 1000), (2000, 1000), (2000, 0), name="Long Lane")
        self.site("V", (-1000, 20))
        self.site("D", (-1000, 20), "dairy")
        self.farm("F", (3000, 20), vet="V", dairy="D", milk_l=1000)

    def tag_short_lane(self, tags):
        self.ways[1][1].update(tags)

    def scenario(self, **settings):
        return super().scenario(**{"vets": {"start": "08:00"}, "milk": {"start": "08:00"}} | settings)

    def ordered(self, *, closures=(), corridors=(), **settings):
        return replace(self.scenario(**settings), closures=tuple(closures), corridors=tuple(corridors))


@pytest.fixture
def ring(tmp_path):
    return Ring(tmp_path)


@pytest.fixture
def lane(tmp_path):
    return Ring(tmp_path, has_long_lane=False)


def at(hour, minute=0, day=2):
    return datetime.datetime(2026, 3, day, hour, minute)


def closure(place=(700, 0), **fields):
    return Closure("Police block", shapely.Point(lon_lat(place)), **fields)


def corridor(*places):
    return Corridor("Route 1", shapely.LineString(map(lon_lat, places)))


def breaches(scenario, plan, **options):
    found = epiroute.verify_plan(scenario, plan, **options).breaches
    return [breach for breach in found if breach.rule in ROAD_RULES]


def blamed(scenario, plan, rule, **options):
    found = breaches(scenario, plan, **options)
    assert {breach.rule for breach in found} <= {rule}
    return {breach.trip for breach in found}


def warning_codes(scenario, plan):
    return {warning.code for warning in epiroute.verify_plan(scenario, plan).warnings}


def with_legs(plan, change):
    """Return the plan with each leg updated by what `change` returns for it."""

    def trip_of(trip):
        return trip.model_copy(
            update={"legs": tuple(leg.model_copy(update=change(leg)) for leg in trip.legs)}
        )

    schedules = (
        each.model_copy(update={"trips": tuple(map(trip_of, each.trips))}) for each in plan.schedules
    )
    return plan.model_copy(update={"schedules": tuple(schedules)})


def unlisted(plan):
    return with_legs(plan, lambda _: {"hazards": ()})


def driven_by(plan, *places):
    """Return the plan with each way to F drawn through these places."""
    line = encode_line(
        np.array([lon_lat(each) for each in [(-1000, 20), (-1000, 0), *places, (3000, 0), (3000, 20)]])
    )
    return with_legs(plan, lambda leg: {"geometry": line} if leg.destination == "F" else {})


@pytest.mark.parametrize(
    ("tags", "trips", "legs", "words"),
    [
        ({"maxweight": "7.5"}, MILK, 2, "weight limit of 7.5 t"),
        ({"maxaxleload": "8"}, MILK, 2, "axle load"),
        ({"maxheight": "1.5"}, VET | MILK, 4, "height limit"),
        ({"hgv": "no"}, MILK, 2, "closed to trucks."),
        ({"oneway": "yes"}, VET | MILK, 2, "in that direction"),
        ({"ford": "yes"}, VET | MILK, 4, "ford"),
        ({"hgv": "unsuitable"}, MILK, 2, "unsuitable"),
    ],
)
def test_a_road_that_is_not_for_the_vehicle_is_named(ring, tags, trips, legs, words):
    plan = ring.plan()
    ring.tag_short_lane(tags)
    found = breaches(ring.scenario(), plan)
    assert {(breach.trip, breach.rule) for breach in found} == {(trip, "road-limit") for trip in trips}
    assert len(found) == legs
    assert all(words in breach.message and "Short Lane" in breach.message for breach in found)


@pytest.mark.parametrize(
    ("tags", "rule", "trips"),
    [
        ({"barrier": "bollard"}, "road-limit", VET | MILK),
        ({"maxwidth": "2"}, "road-limit", MILK),
        ({"ford": "yes"}, "road-limit", VET | MILK),
        ({"barrier": "gate", "opening_hours": "14:00-16:00"}, "timed-ban", VET | MILK),
        ({"barrier": "gate"}, "road-limit", set()),
    ],
)
def test_a_node_binds_those_who_pass_it(ring, tags, rule, trips):
    plan = ring.plan()
    ring.node((500, 0), **tags)
    assert blamed(ring.scenario(), plan, rule) == trips


def test_a_line_that_skips_vertices_is_still_on_the_road(ring):
    plan = driven_by(ring.plan())
    ring.node((500, 0), barrier="bollard")
    assert ["passes a barrier" in each.message for each in breaches(ring.scenario(), plan)] == [True] * 4


def test_a_link_along_a_lane_behind_a_bollard_is_no_road(ring):
    ring.road((2000, 0), (2000, -10), (2000, -60))
    ring.node((2000, -10), barrier="bollard")
    ring.farm("behind", (2000, -60), vet="V")
    assert "behind" not in reasons(ring.plan())


@pytest.mark.parametrize(
    ("tags", "code", "rule"),
    [
        ({"ford": "yes"}, "unfit-road", "road-limit"),
        ({"motor_vehicle:conditional": "no @ (07:00-20:00)"}, "timed-ban", "timed-ban"),
    ],
)
def test_the_only_way_warns_if_it_is_listed_and_fails_if_not(lane, tags, code, rule):
    lane.tag_short_lane(tags)
    plan = lane.plan()
    assert code in warning_codes(lane.scenario(), plan)
    assert blamed(lane.scenario(), unlisted(plan), rule) == VET | MILK


@pytest.mark.parametrize(
    ("when", "legs"),
    [("22:00-06:00", 0), ("07:00-08:05", 1), ("Mo 07:00-19:00", 2), ("Tu", 0), ("Nov-Apr", 2)],
)
def test_a_ban_counts_only_for_the_legs_that_are_driven_in_its_hours(ring, when, legs):
    plan = ring.plan()
    ring.tag_short_lane({"hgv:conditional": f"no @ ({when})"})
    found = breaches(ring.scenario(), plan)
    assert [(breach.trip, breach.rule) for breach in found] == [("D-1", "timed-ban")] * legs


def test_listing_does_not_excuse_a_ban_that_holds_all_day(lane):
    lane.tag_short_lane({"hgv:conditional": "no @ (Tu)"})
    plan = lane.plan()
    assert any(leg.hazards for _, trip in plan.trips() for leg in trip.legs)
    lane.tag_short_lane({"hgv:conditional": "no @ (Mo)"})
    plan = with_legs(
        plan,
        lambda leg: {
            "hazards": tuple(
                each.model_copy(update={"detail": each.detail.replace("Tu", "Mo")}) for each in leg.hazards
            )
        },
    )
    assert ["for all of 2026-03-02" in each.message for each in breaches(lane.scenario(), plan)] == [True] * 2


@pytest.mark.parametrize(
    ("closed", "trips"),
    [
        (closure(), VET | MILK),
        (closure(trucks_only=True), MILK),
        (closure(until=at(7, 59)), set()),
        (closure(since=at(9)), VET),  # The tanker is home by then.
        (closure(since=at(20)), set()),
        (closure((1000, 1000)), set()),
        (closure((3050, 0)), set()),  # On the farm's road, but beyond it.
        (closure((2950, 0)), VET | MILK),
        (Closure("Police block", ways=(2,)), VET | MILK),
    ],
)
def test_a_closure_blames_exactly_the_trips_that_drive_on_it_while_it_holds(ring, closed, trips):
    plan = ring.plan()
    scenario = ring.ordered(closures=[closed])
    assert blamed(scenario, plan, "closed-road") == trips
    assert all("Police block" in breach.message for breach in breaches(scenario, plan))


def test_a_closure_beside_a_stop_that_stands_on_the_road_is_seen(lane):
    lane.farm("G", (2200, 0), vet="V")
    lane.farms.pop(0)
    assert blamed(lane.ordered(closures=[closure((2100, 0))]), lane.plan(), "closed-road") == VET


@pytest.mark.parametrize(("minutes_left", "trips"), [(5, MILK), (1, set())])
def test_a_closure_behind_a_vehicle_does_not_concern_it(ring, minutes_left, trips):
    plan = verified_plan(ring.scenario(), only=["milk"])
    ((_, trip),) = plan.trips()
    now = trip.end.replace(second=0) - datetime.timedelta(minutes=minutes_left)
    assert blamed(ring.ordered(closures=[closure()]), plan, "closed-road", now=now) == trips


def test_a_closure_on_a_later_day_binds_the_trip_of_that_day(lane):
    lane.farm("G", (3500, 20), vet="V")
    plan = verified_plan(lane.ordered(vets={"visit_hours": 6}), only=["vet"])
    scenario = lane.ordered(closures=[closure(since=at(8, day=3))], vets={"visit_hours": 6})
    assert blamed(scenario, plan, "closed-road") == {"V-2"}


def test_a_new_closure_reroutes_a_vehicle_that_has_to_turn_round(ring):
    plan = ring.plan()
    scenario = ring.ordered(closures=[closure((1900, 0), since=at(8, 3))])
    later = verified_plan(scenario, after=plan, now=at(8, 3))
    assert {trip.change for _, trip in later.trips()} == {"rerouted"}
    assert blamed(scenario, unlisted(later), "tight-turn") == VET | MILK
    assert blamed(scenario, unlisted(later), "tight-turn", now=at(8, 5)) == set()


@pytest.mark.parametrize(
    ("tags", "trips"), [({}, VET | MILK), ({"highway": "turning_circle"}, set())], ids=["road", "circle"]
)
def test_no_vehicle_turns_round_but_at_a_turning_place(ring, tags, trips):
    ring.node((4000, 0), **tags)
    plan = driven_by(ring.plan(), (0, 0), (2000, 0), (4000, 0))
    assert blamed(ring.scenario(costs={"max_turn_degrees": 180}), plan, "tight-turn") == trips


@pytest.mark.parametrize(
    ("highway", "allowed", "trips"),
    [
        ("unclassified", 150, MILK),
        ("primary", 150, VET | MILK),
        ("primary", 166, set()),
        ("primary", 180, set()),
    ],
)
def test_a_hairpin_binds_trucks_and_on_a_main_road_cars(ring, highway, allowed, trips):
    back = [(1000, 0), (500, -100), (500, -500), (2000, -500), (2000, 0)]  # 169 degrees.
    ring.road(*back, highway=highway)
    plan = driven_by(ring.plan(), (0, 0), *back)
    assert blamed(ring.scenario(costs={"max_turn_degrees": allowed}), plan, "tight-turn") == trips


@pytest.mark.parametrize(("gap_m", "trips"), [(12, MILK), (40, set())])
def test_two_turns_through_a_gap_are_one(ring, gap_m, trips):
    back = [(1000, -gap_m), (500, -gap_m), (500, -500), (2000, -500), (2000, 0)]
    ring.road((1000, 0), (1000, -gap_m))
    ring.road((1500, -gap_m), *back)
    plan = driven_by(ring.plan(), (0, 0), (1000, 0), *back)
    assert blamed(ring.scenario(), plan, "tight-turn") == trips


def test_a_truck_owns_to_its_km_off_the_corridors(ring):
    ring.case((1000, 6000))
    scenario = ring.ordered(corridors=[corridor((-3000, 0), (0, 0), (0, 1000), (2000, 1000), (2000, 0))])
    plan = verified_plan(scenario)
    understated = with_legs(plan, lambda _: {"off_corridor_km": 0.9})
    assert blamed(scenario, understated, "off-corridor") == MILK
    assert "1.00 km" in breaches(scenario, understated)[0].message
    assert blamed(scenario, ring.plan(), "off-corridor") == MILK


def test_a_stretch_off_the_corridors_in_mid_leg_must_be_listed(lane):
    lane.case((1000, 6000))
    scenario = lane.ordered(corridors=[corridor((-3000, 0), (0, 0)), corridor((2000, 0), (4000, 0))])
    plan = verified_plan(scenario)
    assert "off-corridor" in warning_codes(scenario, plan)
    assert blamed(scenario, unlisted(plan), "off-corridor") == MILK


def test_corridors_do_not_bind_outside_the_zones(ring):
    ring.case((1000, 12_000))
    assert breaches(ring.ordered(corridors=[corridor((-3000, 0), (0, 0))]), ring.plan()) == []


def test_a_closure_or_a_ban_for_the_day_makes_unreachable_true(lane):
    lane.road((0, 0), (0, 1000))
    scenario = lane.ordered(closures=[closure()])
    plan = verified_plan(scenario)
    assert reasons(plan) == {"F": "unreachable"}
    for open_again in ([], [closure((0, 500))], [closure(until=at(8, day=1))]):
        found = epiroute.verify_plan(lane.ordered(closures=open_again), plan).breaches
        assert {breach.rule for breach in found} == {"left-out"}
    lane.tag_short_lane({"motor_vehicle:conditional": "no @ (Nov-Apr)"})
    assert epiroute.verify_plan(lane.scenario(), plan).ok


def test_a_drive_is_the_only_way_once_the_other_is_closed(lane):
    lane.road((3000, -1000), (3000, -500), (4000, 0), highway="service")
    lane.road((3000, -1000), (2000, 0), highway="service")
    lane.case((3020, -500))
    lane.farm("G", (3000, -1000), vet="V")
    scenario = lane.ordered(closures=[closure((2500, -500))])
    plan = verified_plan(scenario, only=["vet"])
    assert "infected-drive" in warning_codes(scenario, plan)
    assert "infected-drive" in {each.rule for each in epiroute.verify_plan(lane.scenario(), plan).breaches}


def test_absurd_times_and_lines_give_breaches_and_no_crash(ring):
    ring.tag_short_lane({"hgv:conditional": "no @ (Su)"})
    scenario = ring.ordered(closures=[closure((1000, 1000))])
    plan = verified_plan(scenario)
    for change in ({"drive_hours": 1e12}, {"drive_hours": -1e12}, {"geometry": "?"}, {"geometry": "????"}):
        assert not epiroute.verify_plan(scenario, with_legs(plan, lambda _, change=change: change)).ok


def test_a_plan_of_release_1_only_gets_a_warning_until_a_road_is_closed(lane):
    lane.tag_short_lane({"ford": "yes"})
    scenario = lane.scenario()
    situation = digest(scenario._fingerprint_lines(1))
    plan = unlisted(lane.plan()).model_copy(update={"rules_version": 1, "situation": situation})
    verdict = epiroute.verify_plan(scenario, plan)
    assert verdict.ok
    assert any(each.code == "newer-rule" and "ford" in each.message for each in verdict.warnings)
    changed = lane.ordered(closures=[closure()])
    assert {breach.rule for breach in breaches(changed, plan)} == {"road-limit", "closed-road"}


@pytest.mark.parametrize(
    ("via", "onto", "tags", "trips"),
    [
        ((0, 0), 2, {"restriction": "no_straight_on"}, VET | MILK),
        ((0, 0), 4, {"restriction": "only_left_turn"}, VET | MILK),
        ((0, 0), 2, {"restriction__hgv": "no_straight_on"}, MILK),
        ([2], 3, {"restriction": "no_straight_on"}, VET | MILK),
        ((0, 0), 4, {"restriction": "no_left_turn"}, set()),
    ],
)
def test_a_turn_that_the_map_bans_is_a_breach(ring, via, onto, tags, trips):
    plan = verified_plan(ring.scenario())
    ring.restriction(1, via, onto, **tags)
    assert blamed(ring.scenario(), plan, "banned-turn") == trips
    verified_plan(ring.scenario())
