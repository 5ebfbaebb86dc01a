"""Bans that hold at some times. It is Monday 2 March; vets work 08:00-18:00, and tankers all day."""

import datetime

import pytest

import epiroute
from epiroute.network.graph.rules import ALWAYS, Access, TimedRule
from epiroute.network.hours import in_force
from tests.maps import reasons, warned
from tests.network.osm.test_tags import END, START, two_ways, who_passes

BOTH = ["vet", "milk"]


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"access__conditional": "no @ (Nov-Apr)"}, []),
        ({"access__conditional": "no @ (May-Oct)"}, BOTH),
        ({"access__conditional": "no @ winter"}, []),
        ({"access__conditional": "no @ (Sa,Su)"}, BOTH),
        ({"access__conditional": "no @ (2026 Feb 20-2026 Mar 10)"}, []),
        ({"access__conditional": "no @ (2025 Feb 20-2025 Mar 10)"}, BOTH),
        ({"motor_vehicle__conditional": "no @ (22:00-06:00)"}, ["vet"]),
        ({"motor_vehicle__conditional": "no @ (Sa 10:00-12:00; Mo 09:00-10:00)"}, []),
        ({"motor_vehicle__conditional": "destination @ (07:00-09:00)"}, []),
        ({"motor_vehicle__conditional": "no @ (Mo-Fr); yes @ (Mo-Tu)"}, BOTH),
        ({"motor_vehicle__backward__conditional": "no @ (Mo-Fr)"}, BOTH),
        ({"hgv__conditional": "no @ (22:00-06:00)"}, ["vet"]),
        ({"hgv": "yes", "access__conditional": "no @ (Nov-Apr)"}, ["milk"]),
        ({"vehicle__conditional": "no @ (weight>7.5 AND 07:00-19:00)"}, ["vet"]),
        ({"vehicle__conditional": "no @ (weight>40 AND 07:00-19:00)"}, BOTH),
        ({"hgv__conditional": "no @ hazmat"}, BOTH),
        ({"maxweight__conditional": "7.5 @ (22:00-06:00)"}, ["vet"]),
        ({"access": "no", "access__conditional": "yes @ (Feb-Oct)"}, BOTH),
        ({"access": "no", "access__conditional": "yes @ (06:00-20:00)"}, ["vet"]),
        ({"access": "no", "access__conditional": "yes @ (when it is dry)"}, []),
        ({"oneway__conditional": "-1 @ (00:00-12:00)"}, []),
        ({"oneway__conditional": "yes @ (00:00-12:00)"}, BOTH),
        ({"oneway": "-1", "oneway__conditional": "no @ (07:00-19:00)"}, ["vet"]),
        ({"seasonal": "summer"}, []),
        ({"seasonal": "winter"}, BOTH),
        ({"seasonal": "no"}, BOTH),
    ],
)
def test_who_passes_today(world, tags, passes):
    two_ways(world, **tags)
    assert who_passes(world) == passes


def test_a_gates_hours_count(world):
    two_ways(world)
    world.node((500, 0), barrier="gate", opening_hours="07:00-19:00")
    assert who_passes(world) == ["vet"]


def test_a_condition_that_cannot_be_read_is_in_force_and_is_counted(world):
    two_ways(world, access__conditional="no @ (market days)")
    assert who_passes(world) == []
    assert "no @ market days" in warned(world.plan(), "unread-tags")[0]


def test_a_turn_that_is_banned_at_some_times_is_not_made(world):
    two_ways(world)
    world.restriction(1, (0, 0), 2, restriction__conditional="no_straight_on @ (07:00-09:00)")
    assert who_passes(world) == []


def only_way(world, **tags):
    world.road((-3000, 0), START, (0, 0))
    world.road((0, 0), (1000, 0), name="Mill Lane", **tags)
    world.road((1000, 0), END, (3000, 0))
    world.site("D", START, "dairy")
    world.farm("F", END, dairy="D", milk_l=100)


def test_the_only_way_is_used_with_a_warning_that_gives_the_hours(world):
    only_way(world, hgv__conditional="no @ (22:00-06:00)")
    plan = world.plan()
    (message,) = warned(plan, "timed-ban")
    assert "Mill Lane" in message and "22:00-06:00" in message
    assert plan.schedules[0].cost < 1


def test_a_road_that_is_closed_all_day_is_named(world):
    only_way(world, access__conditional="no @ (Nov-Apr)")
    plan = epiroute.make_plan(world.scenario())
    assert reasons(plan) == {"F": "unreachable"}
    assert "Mill Lane" in plan.left_out[0].message and "Nov-Apr" in plan.left_out[0].message


def test_visits_avoid_a_road_that_closes_on_a_later_day(world):
    two_ways(world, access__conditional="no @ (Sa,Su)")
    world.site("V", START)
    world.farm("F", END, vet="V")
    assert world.plan().schedules[0].trips[0].km == pytest.approx(8, abs=0.01)


def test_the_seasons_are_turned_round_south_of_the_equator():
    rule = TimedRule(Access.CLOSED, ALWAYS, "seasonal=summer", ("summer",))
    july = (datetime.datetime(2026, 7, 1), datetime.datetime(2026, 7, 2))
    assert [in_force(rule, [july], is_south=south) for south in (False, True)] == [[], [july]]
