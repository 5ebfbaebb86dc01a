"""The rules of the jobs that go by orders. Each test alters a lawful plan, or its scenario."""

import datetime

import pytest

from epiroute import verify_plan
from epiroute.plan import Break, LeftOut
from epiroute.scenario.model.vehicle import Window
from epiroute.zones import Zone
from tests.poultry import DATE, District, at, calls_of, trips_of

HOUR = datetime.timedelta(hours=1)
CULLING = {"culling": {}}
LICENSED = {"slaughter": {"licensed": True}}
RING = {"vaccination": {}}


@pytest.fixture
def district(tmp_path):
    return District(tmp_path)


def breaches(district, plan, now=None, **settings):
    return {
        (each.trip, each.rule) for each in verify_plan(district.scenario(**settings), plan, now=now).breaches
    }


def warnings(district, plan, **settings):
    verdict = verify_plan(district.scenario(**settings), plan)
    assert verdict.ok
    return {each.code for each in verdict.warnings}


def altered(plan, old, new=None, **fields):
    """Return the plan with another trip in the place of `old`, or with none."""
    new = old.model_copy(update=fields) if fields else new
    schedules = []
    for schedule in plan.schedules:
        trips = tuple(filter(None, (new if trip is old else trip for trip in schedule.trips)))
        schedules.append(schedule.model_copy(update={"trips": trips, "cost": sum(t.cost for t in trips)}))
    return plan.model_copy(update={"schedules": tuple(schedules)})


def with_stop(plan, trip, **fields):
    return altered(plan, trip, stops=(trip.stops[0].model_copy(update=fields), *trip.stops[1:]))


def started_at(plan, trip, start):
    def moved(value, *names):
        times = {name: getattr(value, name) + (start - trip.start) for name in names if getattr(value, name)}
        return value.model_copy(update=times)

    legs = [leg.model_copy(update={"events": [moved(e, "time") for e in leg.events]}) for leg in trip.legs]
    stops = [moved(stop, "arrive", "leave") for stop in trip.stops]
    return altered(
        plan,
        trip,
        start=start,
        end=start + (trip.end - trip.start),
        date=start.date(),
        stops=stops,
        legs=legs,
    )


def left_out_as(plan, kind, farm, reason, amount=None):
    entry = LeftOut(farm=farm, kind=kind, reason=reason, message="So it says.", amount=amount)
    return plan.model_copy(update={"left_out": (entry,)})


def trip_to(plan, kind, farm):
    return next(trip for trip in trips_of(plan, kind) if farm in [stop.farm for stop in trip.stops])


@pytest.fixture
def mill(district):
    district.site("M", 20, "mill")
    district.farm("F", 14)
    district.order("feed", "F", 5000)
    return district


def test_a_delivery_may_call_only_at_a_healthy_farm_that_has_an_order_with_its_site(mill):
    plan = mill.plan()
    mill.site("N", 30, "mill")
    assert not breaches(mill, plan)
    mill.order("feed", "F", 5000, site="N")
    assert breaches(mill, plan) == {("M-1", "wrong-site")}
    mill.orders.clear()
    assert breaches(mill, plan, jobs={"feed": {}}) == {("M-1", "wrong-site")}
    mill.order("feed", "F", 5000)
    mill.change("F", status="suspected")
    assert breaches(mill, plan) == {("M-1", "excluded-farm")}


def test_the_loads_of_a_delivery_fall_to_nothing_and_fit_its_truck(mill):
    plan = mill.plan()
    (trip,) = trips_of(plan, "feed")
    for wrong in (
        with_stop(plan, trip, load=5000),
        with_stop(plan, trip, amount=4000),
        altered(plan, trip, load=0),
    ):
        assert breaches(mill, wrong) == {("M-1", "figure")}
    mill.order("feed", "F", 19_000)
    assert breaches(mill, plan) == {("M-1", "over-capacity")}
    # Once it has left, it may deliver what it has.
    assert breaches(mill, plan, now="05:02") == {(None, "missing-farm")}


def test_the_parts_of_an_order_add_up(mill):
    mill.order("feed", "F", 40_000)
    plan = mill.plan()
    *_, last = trips_of(plan, "feed")
    short = altered(plan, last)
    assert breaches(mill, short) == {(None, "missing-farm")}
    assert not breaches(mill, left_out_as(short, "feed", "F", "too-long", last.load))
    assert breaches(mill, left_out_as(short, "feed", "F", "too-long", 1)) == {(None, "figure")}
    assert breaches(mill, left_out_as(plan, "feed", "F", "too-long", 1)) == {(None, "figure")}
    assert breaches(mill, left_out_as(short, "feed", "F", "too-heavy", last.load)) == {(None, "left-out")}
    assert (last.id, "repeated-farm") in breaches(mill, with_stop(plan, last, split=False))
    mill.order("feed", "F", 39_000)
    assert breaches(mill, plan) == breaches(mill, plan, now=last.start) == {(last.id, "split-order")}


@pytest.mark.parametrize("reason", ["no-vehicle", "unreachable", "not-ready", "not-infected", "movement-ban"])
def test_an_untrue_reason_is_refuted_for_an_order_that_names_no_site(mill, reason):
    plan = mill.plan()
    plan = altered(plan, *trips_of(plan, "feed"))
    assert breaches(mill, left_out_as(plan, "feed", "F", reason)) == {(None, "left-out")}


def test_a_trip_calls_at_few_farms_in_the_zones_and_its_past_calls_count(mill):
    for name, km in (("S", 6), ("T", 7)):
        mill.farm(name, km)
        mill.order("feed", name, 1000)
    plan = mill.plan(jobs={"feed": {"farms_per_trip_in_zones": 2}})
    trip = trip_to(plan, "feed", "S")
    assert breaches(mill, plan) == breaches(mill, plan, now=trip.stops[-2].leave) == {(trip.id, "zone-limit")}
    assert not breaches(mill, plan, now=trip.stops[-1].leave)


def test_a_late_call_only_warns_and_a_dated_order_is_served_once(mill):
    mill.order("feed", "F", 5000, due=at(2, 5))
    first = mill.plan()
    assert "late" in warnings(mill, first)
    assert breaches(mill, with_stop(first, *trips_of(first, "feed"), due=at(9))) == {("M-1", "figure")}
    second = mill.plan(after=first, now=at(3))
    assert not trips_of(second, "feed")
    for due in (None, at(3, 12)):
        mill.order("feed", "F", 5000, due=due)
        assert breaches(mill, second) == {(None, "missing-farm")}


def test_a_truck_of_two_jobs_is_not_booked_twice_and_is_exposed_for_both(mill):
    jobs = {"straw": {"shape": "delivery", "site_kind": "mill"}}
    mill.farm("G", 25)
    mill.order("straw", "G", 10)
    plan = mill.plan(jobs=jobs)
    (feed,), (straw,) = trips_of(plan, "feed"), trips_of(plan, "straw")
    assert (straw.id, "team") in breaches(mill, started_at(plan, straw, feed.start + HOUR / 4), jobs=jobs)
    assert breaches(mill, started_at(plan, straw, feed.end), jobs=jobs) == {(straw.id, "turnaround")}
    only_straw = mill.plan(jobs=jobs, after=plan, now="01:00", only=["straw"])
    too_soon = started_at(only_straw, *trips_of(only_straw, "straw"), feed.start)
    assert breaches(mill, too_soon, jobs=jobs) == {(straw.id, "team")}
    mill.change("F", status="infected")
    assert (straw.id, "exposed") in breaches(mill, plan, now=feed.end, jobs=jobs)


def test_animals_from_a_zone_need_a_licence_and_a_designated_site_in_their_own_zone(district):
    district.site("A", 30, "abattoir", designated=True)
    district.farm("S", 9, animals=5000)
    district.order("slaughter", "S")
    plan = district.plan(jobs=LICENSED)
    assert breaches(district, plan) == {("A-1", "excluded-farm")}
    assert breaches(district, plan, jobs={"slaughter": {"licensed": True, "capacity": 4000}}) == {
        ("A-1", "over-capacity")
    }
    district.site("B", 6, "abattoir", designated=True)
    assert breaches(district, plan, jobs=LICENSED) == {("A-1", "designated-site")}
    district.change("S", species=frozenset({"pigs"}))
    assert not breaches(district, plan)


def test_a_sealed_load_from_a_healthy_farm_owns_to_the_cases_that_it_passes_and_is_flagged(district):
    district.site("A", 30, "abattoir")
    district.farm("F", 14, -1970, animals=5000)
    district.order("slaughter", "F")
    first = district.plan()
    district.farm("Y", 15, -1950, status="infected")
    assert ("A-1", "infected-gate") in breaches(district, first, jobs=LICENSED)
    del district.farms["Y"]
    district.change("F", status="suspected")
    plan = district.plan(after=first, now="08:30")
    assert breaches(district, altered(plan, *trips_of(plan, "slaughter"), flagged=())) == {("A-1", "figure")}


@pytest.fixture
def ring(district):
    district.site("V", 12, "vet")
    for name, km in (("IN", 0.6), ("MID", 1.5), ("OUT", 2.5)):
        district.farm(name, km, animals=2000)
    return district


def test_vaccination_goes_from_the_outer_ring_inwards_and_takes_its_time_by_the_animals(ring):
    inward = ring.plan(jobs=RING, only=["vaccination"])
    (trip,) = trips_of(inward, "vaccination")
    assert [stop.farm for stop in trip.stops] == ["OUT", "MID", "IN"]
    assert (trip.id, "own-trip") in breaches(ring, with_stop(inward, trip, split=True), jobs=RING)
    ring.change("MID", animals=12_000)
    assert breaches(ring, inward, jobs=RING) == {(trip.id, "over-hours")}
    ring.change("MID", animals=2000)
    ring.farm("Y", 2.5, 400, status="infected")
    found = verify_plan(ring.scenario(jobs=RING), inward).breaches
    assert any(each.rule == "order" and "OUT in the inner ring" in each.message for each in found)


def test_a_team_has_one_trip_a_day_and_stands_down_for_every_job(ring):
    settings = {"jobs": RING, "vets": {"stand_down_days": 1}}
    plan = ring.plan(**settings)
    *_, visit = trips_of(plan, "vet")
    (trip,) = trips_of(plan, "vaccination")
    assert (trip.id, "team") in breaches(ring, started_at(plan, trip, visit.end), **settings)
    ring.change(visit.stops[0].farm, status="suspected")
    assert (trip.id, "stand-down") in breaches(ring, plan, now=visit.end, **settings)


@pytest.fixture
def outbreak(district):
    return district.with_culling()


def test_a_truck_waits_for_the_end_of_the_culling(outbreak):
    plan = outbreak.plan(jobs=CULLING)
    (truck,), (crew,) = trips_of(plan, "carcass"), trips_of(plan, "culling")
    not_ready = {(truck.id, "not-ready")}
    assert breaches(outbreak, started_at(plan, truck, truck.start - HOUR), jobs=CULLING) == not_ready
    assert breaches(outbreak, altered(plan, crew), jobs=CULLING) == not_ready | {(None, "missing-farm")}
    assert breaches(outbreak, plan, jobs={"culling": {"visit_hours": 4}}) == not_ready
    assert "not-ready" in warnings(outbreak, outbreak.plan(jobs=CULLING, only=["carcass"]), jobs=CULLING)
    outbreak.call("X", crew.stops[0].arrive + HOUR, "culling")
    assert breaches(outbreak, plan, now="12:00", jobs=CULLING) == not_ready


def test_a_crew_works_only_at_an_infected_farm(outbreak):
    outbreak.order("culling", "X")
    plan = outbreak.plan(only=["culling"])
    outbreak.change("X", status="cleared")
    assert ("C-1", "excluded-farm") in breaches(outbreak, plan)


@pytest.mark.parametrize(
    ("fields", "rule"),
    [
        ({"hours": Window(12 * 60, 20 * 60)}, "vehicle-hours"),
        ({"off": ((DATE, DATE),)}, "day-off"),
        ({"zones": frozenset({Zone.FREE})}, "vehicle-zone"),
        ({"capacity": 100}, "over-capacity"),
        ({"jobs": frozenset({"other"})}, "team"),
    ],
)
def test_a_truck_of_a_fleet_keeps_its_limits(outbreak, fields, rule):
    outbreak.change("X", rendering="R")
    outbreak.vehicle("T", "R")
    plan = outbreak.plan()
    outbreak.vehicles.clear()
    outbreak.vehicle("T", "R", **fields)
    jobs = {"other": {"shape": "haul", "site_kind": "rendering", "calls_at": "any"}}
    assert breaches(outbreak, plan, jobs=jobs) == {("R-1", rule)}


def test_a_truck_of_a_fleet_starts_at_its_site_and_rests_only_while_it_is_empty(outbreak):
    outbreak.change("X", rendering="R")
    own_truck = outbreak.plan()
    outbreak.vehicle("T", "R")
    assert breaches(outbreak, own_truck) == {("R-1", "team")}
    plan = outbreak.plan()
    (trip,) = trips_of(plan, "carcass")
    assert breaches(outbreak, plan, carcasses={"break_after_hours": 0.75}) == {("R-1", "break")}
    rest = Break(at="X", start=trip.stops[0].leave, minutes=45)
    assert ("R-1", "break") in breaches(outbreak, altered(plan, trip, breaks=(rest,)))


def test_a_truck_that_is_sent_to_an_infected_farm_goes_to_no_healthy_one_for_days(outbreak):
    outbreak.change("X", rendering="R")
    outbreak.farm("F", 14, rendering="R")
    outbreak.vehicle("T", "R")
    plan = outbreak.plan()
    assert [stop.farm for stop in calls_of(plan, "carcass")] == ["F", "X"]
    healthy = trip_to(plan, "carcass", "F")
    for now in (None, at(3)):
        assert breaches(outbreak, started_at(plan, healthy, at(5, 8)), now) == {(healthy.id, "exposed")}
        assert not breaches(outbreak, started_at(plan, healthy, at(6, 8)), now)
