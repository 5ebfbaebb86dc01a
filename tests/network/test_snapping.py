"""Where stops snap to the roads, and what restricted roads may be used for."""

from itertools import permutations

import pytest
from pytest import approx

from tests.maps import metres, reasons, stops


def km(value):
    return approx(value, abs=0.003)


def test_a_yard_loop_that_joins_nothing_is_passed_over(world):
    world.road((0, 0), (2000, 0))
    world.road((1000, 70), (1020, 90), (980, 90), (1000, 70), highway="service")
    assert world.leg((0, 0), (1000, 60)).km == km(1.06)


def test_a_one_way_dead_end_is_passed_over(world):
    world.road((0, 0), (900, 0), (2000, 0))
    world.road((900, 0), (900, 70), (1100, 70), oneway="yes")
    assert world.leg((0, 0), (1000, 60)).km == km(1.06)


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway", "oneway": "no"},
        {"highway": "primary_link"},
        {"tunnel": "yes"},
        {"route": "ferry", "motorcar": "yes"},
    ],
)
def test_a_stop_never_snaps_to_a_motorway_slip_road_tunnel_or_ferry(world, tags):
    world.road((0, 0), (2000, 0))
    world.road((0, 0), (0, 120), (2000, 120), (2000, 0), **tags)
    leg = world.leg((200, 0), (1000, 90))
    assert leg.km == km(0.89)
    assert metres(leg.line())[-2] == approx((1000, 0), abs=0.5)


def test_a_private_drive_is_used_and_a_private_short_cut_is_not(world):
    world.road((-5000, 0), (-4000, 0), (4000, 0), (5000, 0))
    world.road((5000, 0), (5000, -600), highway="service", access="private")
    world.road((-4000, 0), (-4000, 3500), (4000, 3500), (4000, 0), highway="track")
    world.case((0, 0))
    leg = world.leg((-5000, 0), (5000, -600))
    assert (leg.km, leg.disinfections) == (km(10.6), 1)
    assert leg.drive_hours == approx(10 / 40 + 0.6 / 15, abs=0.001)


def test_a_farm_on_a_long_track_leaves_by_its_near_end_whatever_the_far_end_saves(world):
    world.road((-4000, 0), (4000, 0))
    world.road((-4000, 0), (-4000, 3500), (4000, 3500), (4000, 0), highway="track")
    world.case((0, 0))
    assert world.leg((-4000, 300), (4000, 0)).km == km(8.3)


def test_two_farms_on_one_private_lane_stay_on_it(world):
    world.road((0, 0), (1000, 0), (3000, 0))
    world.road((1000, 0), (1000, 800), (1000, 1500), access="private")
    world.road((1000, 800), (1400, 800), highway="track")
    assert world.leg((1000, 300), (1000, 600)).km == km(0.3)
    assert world.leg((1000, 1400), (1300, 800)).km == km(0.9)


def test_a_one_way_square_is_driven_round(world):
    world.road((0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0), oneway="yes")
    assert world.leg((700, 0), (300, 0)).km == km(3.6)
    assert world.leg((300, 0), (700, 0)).km == km(0.4)
    world.site("V", (700, 0))
    world.farm("F", (300, 0), vet="V")
    assert [leg.km for leg in world.plan().schedules[0].trips[0].legs] == [km(3.6), km(0.4)]


def test_stops_at_the_ends_and_middle_of_a_road_and_at_one_point(world):
    world.road((0, 0), (1000, 0))
    for start, end in permutations([0, 500, 500, 1000], 2):
        leg = world.leg((start, 0), (end, 0))
        line = metres(leg.line())
        assert leg.km == km(abs(end - start) / 1000)
        assert len(line) >= 2
        assert (line[0], line[-1]) == (approx((start, 0), abs=0.2), approx((end, 0), abs=0.2))


@pytest.mark.parametrize("island_m", [400, 4000])
def test_an_island_beside_a_larger_mainland_is_planned(world, island_m):
    world.grid(4, 3000)
    world.road((-500, 0), (-500, island_m))
    world.site("V", (-510, 0))
    world.farm("F", (-490, island_m), vet="V")
    plan = world.plan()
    assert stops(plan) == [["F"]]
    assert plan.schedules[0].trips[0].km == km(2 * (island_m + 20) / 1000)


def test_a_farm_across_the_water_is_unreachable_not_linked(world):
    world.grid(4, 3000)
    world.road((-500, 0), (-500, 4000))
    world.site("V", (3000, 0))
    world.farm("F", (-500, 1000), vet="V")
    assert reasons(world.plan()) == {"F": "unreachable"}


@pytest.mark.parametrize(
    ("tags", "named"),
    [
        ({"maxweight": "7.5"}, "weight limit of 7.5 t"),
        ({"maxheight": "3.2"}, "height limit of 3.2 m"),
        ({"hgv": "no"}, "closed to trucks"),
    ],
)
def test_a_weak_bridge_stops_the_tanker_and_not_the_vet(world, tags, named):
    world.road((0, 0), (3000, 0))
    world.road((3000, 0), (3050, 0), name="Mill Bridge", **tags)
    world.road((3050, 0), (3600, 0))
    world.site("V", (0, 0))
    world.site("D", (0, 0), "dairy")
    world.farm("F", (3500, 20), vet="V", dairy="D", milk_l=900)
    plan = world.plan()
    assert (stops(plan, "vet"), reasons(plan)) == ([["F"]], {"F": "unreachable"})
    assert "Mill Bridge" in plan.left_out[0].message
    assert named in plan.left_out[0].message


@pytest.mark.parametrize(("further_m", "served"), [(80, [["F"]]), (120, [])])
def test_a_truck_may_use_a_road_up_to_100_m_further(world, further_m, served):
    world.road((0, 0), (3000, 0))
    world.road((3000, 0), (3000, 1000), maxweight="3.5")
    world.site("D", (0, 0), "dairy")
    world.farm("F", (2990, 10 + further_m), dairy="D", milk_l=900)
    assert stops(world.plan()) == served


@pytest.mark.parametrize(("kms", "served"), [((-2, 1, 2), [["F-2"]]), ((2,), [["F2"]])])
def test_a_site_steps_past_a_bollard_only_if_no_farm_is_on_its_own_side(world, kms, served):
    world.road((-3000, 0), (0, 0), (3000, 0))
    world.node((0, 0), barrier="bollard")
    world.site("V", (-50, 10))
    for east_km in kms:
        world.farm(f"F{east_km}", (1000 * east_km, 20), vet="V")
    assert stops(world.plan()) == served


def test_a_dairy_behind_a_limit_is_told_so(world):
    world.road((0, 0), (400, 0), name="Dairy Lane", maxweight="7.5")
    world.road((400, 0), (4000, 0))
    world.site("D", (0, 0), "dairy")
    world.farm("F", (3000, 0), dairy="D", milk_l=900)
    assert "Dairy Lane" in world.plan().left_out[0].message
