"""Nobody turns round on the road, trucks make no hairpin turn, and turns take time."""

from itertools import pairwise

import numpy as np
import pytest

from tests.maps import metres, warned


def banned_turn(world):
    """From the west, the lane north to the farm may not be entered. The road goes on to a side road."""
    west = world.road((-2000, 0), (0, 0))
    world.road((0, 0), (200, 0), (1000, 0))
    lane = world.road((0, 0), (0, 1000))
    world.road((200, 0), (200, -50), highway="track")
    world.restriction(west, (0, 0), lane, restriction="no_left_turn")


def km_and_turns(world, kind="milk", **costs):
    leg = world.leg((-1000, 0), (0, 500), kind, costs={"by": "distance", **costs})
    return round(leg.km, 1), [hazard.kind for hazard in leg.hazards]


@pytest.mark.parametrize("kind", ["vet", "milk"])
def test_a_vehicle_goes_round_the_block_and_not_back_along_the_road(world, kind):
    banned_turn(world)
    world.road((1000, 0), (1000, 1000), (0, 1000))
    assert km_and_turns(world, kind) == km_and_turns(world, kind, max_turn_degrees=180) == (4.5, [])


@pytest.mark.parametrize("place", ["turning_circle", "mini_roundabout", "turning_loop"])
def test_it_turns_at_a_turning_place(world, place):
    banned_turn(world)
    world.node((1000, 0), highway=place)
    assert km_and_turns(world) == (3.5, [])


def test_with_no_other_way_it_turns_round_and_the_plan_warns(world):
    banned_turn(world)
    assert km_and_turns(world) == (1.9, ["tight-turn"])
    world.site("D", (-1000, 0), "dairy")
    world.farm("F", (0, 500), dairy="D", milk_l=1)
    plan = world.plan(costs={"by": "distance"})
    assert "turns round on the road" in warned(plan, "tight-turn")[0]
    assert plan.schedules[0].cost == pytest.approx(1.9 + 1.5, abs=0.01)


@pytest.mark.parametrize(
    ("highway", "kind", "costs", "is_taken"),
    [
        ("tertiary", "milk", {}, False),
        ("tertiary", "milk", {"max_turn_degrees": 180}, True),
        ("tertiary", "vet", {}, True),
        ("primary", "vet", {}, False),
    ],
)
def test_a_hairpin(world, highway, kind, costs, is_taken):
    world.road((-2000, 0), (1000, 0), (2000, 0), highway=highway)
    world.road((1000, 0), (0, 200), (0, 500), (0, 1000))  # 169 degrees.
    world.road((2000, 0), (2000, 1000), (0, 1000))
    assert km_and_turns(world, kind, **costs) == (3.3 if is_taken else 6.5, [])


def test_a_truck_does_not_turn_round_through_a_gap_in_a_dual_carriageway(world):
    world.road((-2000, 0), (500, 0), (2000, 0), oneway="yes")
    world.road((2000, 12), (500, 12), (0, 12), (-2000, 12), oneway="yes")
    world.road((500, 0), (500, 12))
    world.road((2000, 0), (2040, -30), (2080, 6), (2040, 40), (2000, 12), oneway="yes")
    world.road((-2000, 12), (-2040, 6), (-2000, 0), oneway="yes")
    world.road((0, 12), (0, 1000))
    assert [km_and_turns(world, kind)[0] for kind in ("vet", "milk")] == [2.5, 5.7]


def test_a_route_across_a_grid_turns_once(world):
    world.grid(6, 200)
    leg = world.leg((50, 0), (1000, 950), "milk", costs={"by": "time"})
    steps = [
        np.sign(np.round(np.subtract(later, earlier))) for earlier, later in pairwise(metres(leg.line()))
    ]
    steps = [step for step in steps if step.any()]
    assert sum((one != other).any() for one, other in pairwise(steps)) == 1
    assert leg.km == pytest.approx(1.9, abs=0.002)


def test_a_turn_and_a_traffic_light_add_seconds_and_no_km(world):
    world.road((0, 0), (1000, 0), (2000, 0))
    world.road((1000, 0), (1000, 500), (1000, 1000))
    world.node((1000, 500), highway="traffic_signals")
    straight, turning = (world.leg((0, 0), end) for end in ((2000, 0), (1000, 1000)))
    assert turning.km == turning.cost == pytest.approx(straight.km, abs=0.001)
    assert 3600 * (turning.drive_hours - straight.drive_hours) == pytest.approx(7 + 10, abs=0.5)
