"""Who is visited, in which order and when."""

import datetime

import pytest
from pytest import approx

import epiroute
from tests.maps import reasons, stops, warned

DAY_ONE = datetime.date(2026, 3, 2)


def farms(world, kms, **cells):
    for km in kms:
        world.farm(f"F{km}", (1000 * km, 0), **{"vet": "V", **cells})


def shifts(plan):
    return [((trip.date - DAY_ONE).days, trip.team) for _, trip in plan.trips()]


@pytest.mark.parametrize(("order", "step"), [("high-risk-first", 1), ("low-risk-first", -1)])
def test_zones_are_visited_in_order(valley, order, step):
    valley.site("V", (6000, 0))
    farms(valley, [12, 5, 1, 7, 15, 2])
    plan = valley.plan(vets={"order": order, "visit_hours": 3})
    zones = [stop.zone for _, trip in plan.trips() for stop in trip.stops]
    assert zones == (["quarantine"] * 2 + ["surveillance"] * 2 + ["free"] * 2)[::step]


def test_order_inside_trips_only_can_be_cheaper(world):
    world.road((-15_000, 0), (15_000, 0), highway="trunk")
    world.case((0, 0))
    world.site("V", (0, 100))
    for km in (-12, -9, 9, 12):
        world.farm(f"F{km}", (1000 * km, 0), vet="V")
    free_borders = {"by": "distance", "disinfection": {"km": 0}, "quarantine_entry": {"km": 0}}
    plans = [world.plan(vets={"order_across": scope}, costs=free_borders) for scope in ("trip", "schedule")]
    assert sorted(stops(plans[0])) == [["F-9", "F-12"], ["F9", "F12"]]
    assert plans[0].schedules[0].cost < plans[1].schedules[0].cost


def test_the_duration_counts_driving_visits_and_disinfection_but_no_penalty(valley):
    valley.site("V", (14_000, 0))
    farms(valley, [2, 5])
    ((_, trip),) = valley.plan(vets={"start": "07:30", "visit_hours": 2}).trips()
    assert [f"{stop.arrive:%H:%M}" for stop in trip.stops] == ["07:42", "10:15"]
    assert (trip.hours, trip.cost) == approx((0.4 + 4 + 0.5, 0.4 + 0.6 + 0.2 + 0.5), abs=0.001)


def test_teams_each_make_one_trip_a_day(valley):
    valley.site("V", (15_000, 0), teams=2)
    farms(valley, range(11, 16))
    assert shifts(valley.plan(vets={"visit_hours": 6})) == [(0, 1), (0, 2), (1, 1), (1, 2), (2, 1)]


def test_a_suspected_farm_goes_first_and_alone_and_its_team_stands_down(valley):
    valley.site("V", (6000, 0), teams=2)
    farms(valley, [15], status="suspected", last_visit="2026-03-01")
    farms(valley, [1, 4, 5, 12, 13])
    plan = valley.plan(vets={"visit_hours": 6, "stand_down_days": 2})
    assert stops(plan)[:2] == [["F15"], ["F1"]]
    assert shifts(plan) == [(0, 1), (0, 2), (1, 2), (2, 2), (3, 1), (3, 2)]


def test_the_rules_leave_farms_out_by_name(valley):
    valley.site("V", (6000, 0))
    farms(valley, [1], status="culled")
    farms(valley, [2], species="sheep")
    farms(valley, [3], last_visit="2026-02-24")
    farms(valley, [4], last_visit="2026-02-23", status="cleared")
    farms(valley, [5], vet="")
    valley.farm("nowhere", None, vet="V")
    valley.farm("afar", (5000, 1500), vet="V")
    plan = valley.plan()
    assert stops(plan) == [["F4"]]
    assert reasons(plan) == {
        "F1": "infected",
        "F2": "not-susceptible",
        "F3": "not-due",
        "nowhere": "no-position",
        "afar": "off-network",
    }
    assert "1,50" in plan.left_out[-1].message
    assert "F5" in warned(plan, "no-vet")[0]


def test_weekly_inspections_take_in_farms_that_were_not_due(valley):
    valley.site("V", (6000, 0))
    farms(valley, [4, 5])
    farms(valley, [7], last_visit="2026-03-01")
    farms(valley, [8], status="suspected")
    plan = valley.plan(vets={"rounds": 4, "inspection_hours": 1})
    trips = [(trip.round, (trip.date - DAY_ONE).days, len(trip.stops)) for _, trip in plan.trips()]
    assert trips == [
        (1, 0, 1),
        (1, 1, 2),
        (2, 7, 1),
        (2, 8, 3),
        (3, 14, 1),
        (3, 15, 3),
        (4, 21, 1),
        (4, 22, 3),
    ]
    assert not warned(plan, "late-inspection")


def test_a_late_round_starts_when_the_last_ends_and_says_how_many_teams_would_do(valley):
    valley.site("V", (15_000, 0))
    farms(valley, range(11, 16))
    plan = valley.plan(vets={"rounds": 2, "repeat_days": 2, "visit_hours": 6})
    assert [day for day, _ in shifts(plan)] == list(range(10))
    assert "3 teams would keep the pace" in warned(plan, "late-inspection")[0]


def test_farms_that_cannot_be_served_do_not_stop_the_rest(valley):
    valley.road((5000, 5000), (9000, 5000))
    valley.site("V", (12_000, 0))
    farms(valley, [2, *range(11, 18)])
    valley.farm("A", (6000, 5000), vet="V")
    valley.farm("B", (7000, 5000), vet="V")
    plan = valley.plan(vets={"trip_hours": 5})
    assert len(stops(plan)) == 7
    assert reasons(plan) == {"F2": "too-long", "A": "unreachable", "B": "unreachable"}
    assert "5.33 h" in plan.left_out[0].message


def test_nothing_due_is_an_empty_plan_and_no_case_is_ordinary_rounds(world):
    world.grid(2, 2000)
    world.site("V", (0, 0))
    world.farm("F", (2000, 0))
    assert world.plan().schedules == ()
    world.farm("G", (0, 2000), vet="V")
    assert stops(world.plan()) == [["G"]]


@pytest.mark.parametrize("assign", ["own", "pooled"])
def test_a_grid_full_of_ties_gives_the_same_bytes_on_any_number_of_workers(world, assign):
    world.grid(7, 1000)
    for number in range(49):
        world.farm(
            f"F{number}",
            (number // 7 * 1000, number % 7 * 1000),
            vet=f"V{number % 2}",
            dairy="D",
            milk_l=3000,
        )
    for site, kind in (("V0", "vet"), ("V1", "vet"), ("D", "dairy")):
        world.site(site, (3000, 3000), kind)
    scenario = world.scenario(vets={"visit_hours": 1, "assign": assign})
    assert (
        len({epiroute.make_plan(scenario, workers=workers, iterations=10).to_json() for workers in (1, 2, 3)})
        == 1
    )


@pytest.mark.parametrize("penalty", [1e15, -1.0, float("nan")])
def test_an_absurd_penalty_is_refused(valley, penalty):
    with pytest.raises(epiroute.InputError, match="quarantine_entry"):
        valley.scenario(costs={"quarantine_entry": {"km": penalty}})


def test_a_schedule_past_the_limit_is_refused_before_the_map_is_read(valley):
    valley.site("V", (0, 0))
    for number in range(5001):
        valley.farm(f"F{number}", (11_000 + number, 0), vet="V")
    with pytest.raises(epiroute.InputError, match="5,000 stops"):
        valley.plan(osm=["<broken"])
