"""Feed, eggs, and a delivery that a user defines."""

from itertools import pairwise

import pytest

from epiroute.scenario.model.vehicle import Window
from epiroute.transports.reports.summary import summarise
from tests.maps import stops, warned
from tests.poultry import at, calls_of, left_out, sites_of, trips_of

PLACES = {"Q": 2, "S": 6, "T": 7, "F": 14, "G": 15, "H": 30}
BEDDING = {"shape": "delivery", "site_kind": "mill", "unit": "kg", "capacity": 12_000}


@pytest.fixture
def mill(district):
    district.site("M", 20, "mill")
    for name, km in PLACES.items():
        district.farm(name, km)
        district.order("feed", name, 2000)
    return district


def test_feed_is_loaded_at_the_mill_and_goes_to_one_farm_in_the_zones_a_trip(mill):
    plan = mill.plan()
    trips = trips_of(plan, "feed")
    assert sorted(stop.farm for stop in calls_of(plan, "feed")) == sorted(PLACES)
    assert [stop.zone for stop in calls_of(plan, "feed")] == ["free"] * 3 + ["surveillance"] * 2 + [
        "quarantine"
    ]
    for trip in trips:
        assert sum(stop.zone != "free" for stop in trip.stops) <= 1
        assert [stop.load for stop in trip.stops] == [
            2000 * left for left in reversed(range(len(trip.stops)))
        ]
        assert (trip.load, trip.load_l) == (2000 * len(trip.stops), 0)
    assert "Feed: 6 farms, 1 mill, 3 trips, 12,000 kg." in summarise(mill.scenario(), plan)


def test_a_contact_farm_counts_as_one_in_the_zones(mill):
    for name, km in (("Q2", 2), ("Q3", 1), ("C", 11)):
        mill.farm(name, km, status="contact" if name == "C" else "")
        mill.order("feed", name, amount=100)
    for trip in trips_of(mill.plan(), "feed"):
        assert sum(stop.zone != "free" or stop.contact for stop in trip.stops) <= 1


@pytest.mark.parametrize(("limit", "most"), [(2, 2), (0, 3)])
def test_the_limit_in_the_zones_is_a_setting(mill, limit, most):
    trips = trips_of(mill.plan(jobs={"feed": {"farms_per_trip_in_zones": limit}}), "feed")
    assert max(sum(stop.zone != "free" for stop in trip.stops) for trip in trips) == most


def test_no_trade_job_calls_at_a_farm_at_risk(mill):
    mill.order("feed", "X", 1000)
    mill.change("F", status="suspected")
    mill.farm("Y", 14.02)
    mill.order("feed", "Y", 1000)
    assert left_out(mill.plan(), "feed") == {"X": "infected", "F": "suspected", "Y": "same-yard"}


def test_an_order_larger_than_every_truck_is_split_and_the_plan_says_so(mill):
    mill.order("feed", "F", 40_000)
    plan = mill.plan()
    parts = [stop for stop in calls_of(plan, "feed") if stop.farm == "F"]
    assert sorted(stop.amount for stop in parts) == [4000, 18_000, 18_000]
    assert all(stop.split for stop in parts) and "F (3 calls)" in warned(plan, "split-order")[0]


def test_the_parts_that_find_no_time_are_left_out_with_their_amount(district):
    district.site("M", 20, "mill")
    district.vehicle("A", "M", hours=Window(6 * 60, 9 * 60))
    district.farm("F", 14)
    district.order("feed", "F", 90_000)
    plan = district.plan()
    (entry,) = plan.left_out
    assert entry.reason == "no-vehicle" and "of its 90,000 kg unplanned" in entry.message
    assert entry.amount + sum(stop.amount for stop in calls_of(plan, "feed")) == 90_000


def test_an_amount_in_the_wrong_unit_is_not_split_without_end(mill):
    mill.order("feed", "F", 4e8)
    assert left_out(mill.plan(), "feed") == {"F": "too-heavy"}


def test_an_order_with_no_site_goes_to_the_nearest_mill_that_has_time(mill):
    mill.site("N", 34, "mill")
    mill.order("feed", "G", 2000, site="N")
    assert sites_of(mill.plan(), "feed") == dict.fromkeys("QSTF", "M") | {"G": "N", "H": "N"}
    mill.vehicle("A", "M", hours=Window(6 * 60, 9 * 60))
    plan = mill.plan()
    assert not plan.left_out and list(sites_of(plan, "feed").values()).count("N") > 2


def test_an_order_for_a_kind_of_site_that_is_missing_is_a_failure(district):
    district.farm("F", 14)
    district.order("feed", "F", 100)
    (entry,) = district.plan().left_out
    assert entry.failed and 'Add a site of the kind "mill"' in entry.message


def test_a_due_time_is_met_where_it_can_be_and_else_the_call_goes_first(mill):
    for name in "FGH":
        mill.order("feed", name, 2000, due=at(2, 6))
        plan = mill.plan()
        assert calls_of(plan, "feed")[0].farm == name and not warned(plan, "late")
        mill.order("feed", name, 2000, due=at(1, 6))
        plan = mill.plan()
        assert calls_of(plan, "feed")[0].farm == name and name in warned(plan, "late")[0]
        mill.order("feed", name, 2000)


def test_dues_that_cannot_all_be_met_leave_no_farm_out(mill):
    for name in PLACES:
        mill.order("feed", name, 2000, due=at(2, 6))
    plan = mill.plan()
    assert not plan.left_out and warned(plan, "late")


def test_eggs_leave_a_zone_only_with_a_licence_and_are_never_mixed(mill):
    mill.site("P", 22, "packer")
    for name in PLACES:
        mill.order("eggs", name, 9000)
    assert left_out(mill.plan(), "eggs") == dict.fromkeys("QST", "movement-ban")
    assert not left_out(mill.plan(disease="african-swine-fever"), "eggs")
    trips = trips_of(mill.plan(jobs={"eggs": {"licensed": True}}), "eggs")
    assert [{stop.zone for stop in trip.stops} for trip in trips] == [
        {zone} for zone in ("free", "surveillance", "surveillance", "quarantine")
    ]


def test_a_truck_that_serves_two_jobs_is_never_booked_twice(mill):
    mill.order("bedding", "F", 5000)
    jobs = {"bedding": BEDDING}
    first = mill.plan(jobs=jobs)
    assert warned(first, "dirty-to-clean")
    mill.farm("K", 25)
    mill.order("feed", "K", 17_000)
    for plan in (first, mill.plan(jobs=jobs, after=first, now="05:30")):
        trips = sorted((trip for _, trip in plan.trips()), key=lambda trip: trip.start)
        assert {trip.vehicle for trip in trips} == {"M/1"} and len({trip.id for trip in trips}) == len(trips)
        assert all(one.end < other.start for one, other in pairwise(trips))
        assert stops(plan, "bedding") == [["F"]]


def test_a_truck_under_way_keeps_the_feed_of_a_farm_that_has_become_suspected(district):
    district.site("M", 30, "mill")
    for name, km in (("F", 14), ("G", 20)):
        district.farm(name, km)
        district.order("feed", name, 3000)
    first = district.plan()
    dropped, kept = stops(first, "feed")[0]
    district.change(dropped, status="suspected")
    (trip,) = trips_of(district.plan(after=first, now="05:03"), "feed")
    assert [(stop.farm, stop.load) for stop in trip.stops] == [(kept, 3000)] and trip.load == 6000


def test_an_order_that_grows_while_its_truck_is_out_gets_a_further_trip(district):
    district.site("M", 30, "mill")
    district.farm("F", 14)
    district.order("feed", "F", 3000)
    first = district.plan()
    district.order("feed", "F", 5000)
    plan = district.plan(after=first, now="05:03")
    assert [(stop.amount, stop.split) for stop in calls_of(plan, "feed")] == [(3000, True), (2000, True)]


def test_only_the_missed_part_of_a_split_order_is_planned_again(district):
    district.site("M", 20, "mill")
    district.farm("F", 14)
    district.order("feed", "F", 40_000)
    first = district.plan()
    one, two, three = trips_of(first, "feed")
    district.call("F", one.stops[0].arrive, "feed", trip=one.id, outcome="missed")
    plan = district.plan(after=first, now=two.end)
    assert [(trip.id == three.id, trip.load) for trip in trips_of(plan, "feed")] == [
        (True, three.load),
        (False, one.load),
    ]


def test_an_order_is_daily_unless_it_has_a_due_time(district):
    district.site("M", 20, "mill")
    for name, due in (("F", None), ("G", at(3, 18))):
        district.farm(name, 14 + bool(due))
        district.order("feed", name, 3000, due=due)
    second = district.plan(after=district.plan(), now=at(3))
    assert stops(second, "feed") == [["F"]]
    district.order("feed", "G", 3000, due=at(4, 18))
    assert sites_of(district.plan(after=second, now=at(4)), "feed").keys() == {"F", "G"}


def test_a_farm_whose_window_has_closed_takes_no_other_with_it_into_tomorrow(district):
    district.site("M", 30, "mill", teams=2)
    for name, km, closes in (("F", 14, 7), ("G", 14.5, 12), ("H", 15, 20)):
        district.farm(name, km)
        district.order("feed", name, 3000, windows=(Window(6 * 60, closes * 60),))
    days = {stop.farm: stop.arrive.day for stop in calls_of(district.plan(now="08:00"), "feed")}
    assert days == {"F": 3, "G": 2, "H": 2}


def test_an_order_with_no_site_is_not_served_from_quarantine_if_another_mill_can(district):
    district.site("NEAR", 2.5, "mill")
    district.site("FAR", 39, "mill")
    for name, km in (("Q", 2), ("S", 4)):
        district.farm(name, km)
        district.order("feed", name, 3000)
    assert sites_of(district.plan(), "feed") == {"Q": "NEAR", "S": "FAR"}


@pytest.mark.parametrize("vehicle", ["M/1", "M/2", ""])
def test_one_missed_call_stands_for_one_of_two_parts_that_come_at_the_same_time(district, vehicle):
    district.site("M", 20, "mill", teams=2)
    district.farm("F", 14)
    district.order("feed", "F", 30_000)
    plan = district.plan()
    loads = {trip.vehicle: trip.load for trip in trips_of(plan, "feed")}
    district.call("F", calls_of(plan, "feed")[0].arrive, "feed", vehicle=vehicle, outcome="missed")
    for now in ("07:00", "07:01"):
        plan = district.plan(after=plan, now=now)
        assert [trip.load for trip in trips_of(plan, "feed")] == [loads[vehicle or "M/1"]]


def test_an_order_is_split_for_the_small_truck_while_the_large_one_is_exposed(district):
    district.site("M", 20, "mill")
    district.vehicle("LARGE", "M")
    district.vehicle("SMALL", "M", capacity=10_000)
    district.farm("F", 14)
    district.order("feed", "F", 16_000)
    district.call("X", at(1, 9), "feed", vehicle="LARGE")
    assert sorted(stop.amount for stop in calls_of(district.plan(), "feed")) == [6000, 10_000]


def test_an_order_that_shrinks_while_two_trucks_bring_it_turns_one_back(district):
    district.site("M", 30, "mill", teams=2)
    district.farm("F", 14)
    district.order("feed", "F", 30_000)
    first = district.plan()
    district.order("feed", "F", 12_000)
    plan = district.plan(after=first, now="05:03")
    assert sorted([stop.amount for stop in trip.stops] for trip in trips_of(plan, "feed")) == [[], [12_000]]


def test_a_kept_haul_waits_for_the_rest_that_a_new_delivery_makes_due(district):
    district.site("M", 20, "mill")
    for name, km in (("Q", 2), ("F", 14)):
        district.farm(name, km)
    district.order("feed", "Q", 3000)
    district.order("pallets", "F", 10)
    settings = {
        "jobs": {"pallets": {"shape": "haul", "site_kind": "mill"}},
        "biosecurity": {"quarantine_rest_days": 1},
    }
    first = district.plan(**settings)
    second = district.plan(**settings, after=first, now=at(3, 4))
    assert [calls_of(plan, "pallets")[0].arrive.day for plan in (first, second)] == [4, 5]


def test_a_delivery_does_not_soil_a_team_before_its_visit_in_the_free_zone(district):
    district.site("M", 20, "mill")
    for name, km in (("Q", 2), ("F", 14)):
        district.farm(name, km)
    district.order("advice", "F")
    jobs = {"advice": {"shape": "visit", "site_kind": "mill"}, "bedding": BEDDING}
    settings = {"jobs": jobs, "biosecurity": {"quarantine_rest_days": 1}}
    district.order("bedding", "Q", 3000)
    plan = district.plan(**settings, now="19:00")
    assert calls_of(plan, "advice")[0].arrive.day == 3 and left_out(plan, "bedding") == {"Q": "no-vehicle"}
