"""What an operator decides by hand: a farm on another vehicle or day, and a trip that must stay."""

import datetime

import pytest

from epiroute.api import ForbiddenMoveError, move_farm
from epiroute.errors import InputError
from epiroute.transports.commitments.handover import Move, with_pins
from tests.transports.commitments.crisis import ahead, told, trip_to, trips, warning

ALL_DAY = {"visit_hours": 7}


def move(crisis, kind, farm, vehicle, day=2):
    source = trip_to(crisis.latest, farm).id if farm in ahead(crisis.latest) else ""
    wish = Move(kind, farm, vehicle, datetime.date(2026, 3, day), source)
    crisis.latest = move_farm(crisis.today(), crisis.latest, crisis.latest.now, wish)
    return crisis.latest


def where(plan, farm):
    trip = trip_to(plan, farm)
    return trip.vehicle, trip.date.day


def rules_against(crisis, *wish):
    with pytest.raises(ForbiddenMoveError) as refusal:
        move(crisis, *wish)
    return {breach.rule for breach in refusal.value.breaches}


def test_a_visit_joins_the_teams_trip_of_that_day_and_stays_there(crisis):
    crisis.change("V", teams=2)
    for km in (55, 54, 30, 29):
        crisis.client(km)
    before = crisis.begin(vets={"visit_hours": 3, "trip_hours": 8})
    assert where(move(crisis, "vet", "F30", "V/2", 5), "F30") == ("V/2", 5)
    plan = move(crisis, "vet", "F55", "V/2", 5)
    assert [stop.farm for stop in trip_to(plan, "F30").stops] in (["F55", "F30"], ["F30", "F55"])
    assert sorted(ahead(plan)) == sorted(ahead(before))
    assert "F55" in told(plan)["V/2"].message
    later = crisis.go_on(2, "07:00")
    assert (where(later, "F55"), later.to_tell) == (("V/2", 5), ())
    assert rules_against(crisis, "vet", "F54", "V/2", 5) == {"over-hours"}


def test_a_farm_is_taken_off_a_trip_that_is_under_way(crisis):
    crisis.client(55)
    crisis.client(54)
    first, second = ahead(crisis.begin(vets={"visit_hours": 3}))
    crisis.go_on(2, "09:00")
    plan = move(crisis, "vet", second, "V/1", 3)
    assert [[stop.farm for stop in trip.stops] for trip in trips(plan).values()] == [[first], [second]]
    assert told(plan)["V/1"].urgent


@pytest.mark.parametrize(
    ("wish", "rule"),
    [
        (("F2", "A", 9), "order"),
        (("F50", "A", 2), "own-trip"),
        (("F50", "B", 4), "day-off"),
        (("F2", "B", 2), "vehicle-zone"),
        (("F50", "W/1", 2), "wrong-site"),
    ],
)
def test_a_visit_that_a_rule_forbids_is_refused_by_that_rule(crisis, wish, rule):
    crisis.vehicle("A", "V")
    crisis.vehicle("B", "V", zones="free", off="2026-03-03..2026-03-06")
    crisis.site("W", (59_000, 0))
    crisis.client(3, status="suspected")
    for km in (2, 8, 50):
        crisis.client(km)
    crisis.begin(vets=ALL_DAY)
    assert rule in rules_against(crisis, "vet", *wish)


def test_milk_goes_to_the_other_tanker_if_it_has_room_and_is_clean(crisis):
    crisis.vehicle("A", "D", capacity=13_000, zones="free")
    crisis.vehicle("B", "D", capacity=7000)
    for km, litres in ((50, 6000), (49, 6000), (2, 3000), (30, 9000)):
        crisis.milk(km, litres)
    crisis.begin()
    assert where(crisis.latest, "F50")[0] == "A"
    plan = move(crisis, "milk", "F50", "B")
    assert where(plan, "F50")[0] == "B"
    assert trip_to(plan, "F50").start <= trip_to(plan, "F2").start
    assert rules_against(crisis, "milk", "F30", "B") == {"over-capacity"}
    assert "vehicle-zone" in rules_against(crisis, "milk", "F2", "A")
    with pytest.raises(InputError, match="one day at a time"):
        move(crisis, "milk", "F49", "B", 3)


def test_an_exposed_tanker_takes_no_farm(crisis):
    crisis.change("D", teams=2)
    crisis.milk(50)
    crisis.record("case1", "2026-03-01 06:00", vehicle="D/1")
    crisis.begin()
    assert "exposed" in rules_against(crisis, "milk", "F50", "D/1")


@pytest.mark.parametrize("has_fleet", [False, True])
def test_a_haul_moves_to_another_day_and_keeps_its_id(crisis, has_fleet):
    crisis.change("case1", rendering="R")
    if has_fleet:
        crisis.vehicle("T1", "R")
        crisis.vehicle("T2", "R", off="2026-03-03")
    before = trip_to(crisis.begin(), "case1")
    vehicle = "T2" if has_fleet else before.vehicle
    plan = move(crisis, "carcass", "case1", vehicle, 4)
    assert (list(trips(plan)), where(plan, "case1")) == ([before.id], (vehicle, 4))
    assert where(crisis.go_on(3, "07:00"), "case1") == (vehicle, 4)
    if has_fleet:
        assert rules_against(crisis, "carcass", "case1", "T2", 3) == {"day-off"}


@pytest.mark.parametrize(
    ("wish", "words"),
    [
        (("vet", "F50", "V/9"), 'Did you mean "V/1"'),
        (("vet", "F40", "V/1"), "is due on 2026-03-08"),
        (("vet", "F50", "V/1", 1), "from 2026-03-02 on"),
        (("vets", "F50", "V/1"), "kind: Choose from"),
    ],
)
def test_a_wish_that_makes_no_sense(crisis, wish, words):
    crisis.client(50)
    crisis.client(40, last_visit="2026-03-01")
    crisis.begin()
    with pytest.raises(InputError, match=words):
        move(crisis, *wish)


@pytest.mark.parametrize("afresh", [False, True])
def test_a_pinned_trip_keeps_its_day_and_the_wait_of_urgent_work_is_told(crisis, afresh):
    for km in (55, 54, 53):
        crisis.client(km)
    pinned = trips(crisis.begin(vets=ALL_DAY))["V-2"]
    crisis.latest = with_pins(crisis.latest, {"V-2": True})
    crisis.client(1)
    crisis.client(2)
    for time in ("07:00", "07:10"):
        plan = crisis.go_on(2, time, afresh=afresh)
        assert (trips(plan)["V-2"].stops, trips(plan)["V-2"].pinned) == (pinned.stops, True)
        assert sorted(where(plan, farm)[1] for farm in ("F1", "F2")) == [2, 4]
    assert "Unpin trip V-2" in warning(plan, "pin-delays").message


def test_a_pin_gives_way_to_an_exposure(crisis):
    crisis.client(55)
    crisis.client(30)
    crisis.begin(vets=ALL_DAY)
    first, second = ahead(crisis.latest)
    crisis.latest = with_pins(crisis.latest, {"V-2": True})
    crisis.change(first, status="infected")
    plan = crisis.go_on(3, "07:00")
    assert (where(plan, second)[1], trip_to(plan, second).pinned) == (6, False)
    assert warning(plan, "pin-broken").farms == (second,)


def test_a_farm_that_a_rule_takes_off_a_pinned_trip_is_named(crisis):
    for km in (55, 54, 53):
        crisis.client(km)
    crisis.latest = with_pins(crisis.begin(vets={"visit_hours": 2}), {"V-1": True})
    plan = move(crisis, "vet", "F53", "V/1", 9)
    assert "pin-broken" not in {each.code for each in plan.warnings}
    crisis.change("F54", status="suspected")
    plan = crisis.go_on(2, "07:00")
    assert (trip_to(plan, "F55").pinned, warning(plan, "pin-broken").farms) == (True, ("F54",))


def test_an_unpinned_trip_makes_way_for_the_urgent_visits(crisis):
    crisis.client(55)
    crisis.latest = with_pins(crisis.begin(vets=ALL_DAY), {"V-1": True})
    crisis.client(1)
    assert warning(crisis.go_on(2, "07:00"), "pin-delays").farms == ("F1",)
    crisis.latest = with_pins(crisis.latest, {"V-1": False})
    plan = crisis.go_on(2, "07:00")
    assert (where(plan, "F1")[1], where(plan, "F55")[1]) == (2, 3)


@pytest.mark.parametrize(("days_off", "is_kept"), [("2026-03-20", True), ("2026-03-02..2026-03-08", False)])
def test_a_pinned_inspection_never_comes_before_the_first_visit(crisis, days_off, is_kept):
    crisis.client(2)
    _, second = trips(crisis.begin(vets=ALL_DAY | {"rounds": 2})).values()
    crisis.latest = with_pins(crisis.latest, {second.id: True})
    crisis.vehicle("V/1", "V", off=days_off)
    plan = crisis.go_on(2, "07:00", afresh=True)
    first, later = trips(plan).values()
    assert (first.round, later.round, later.pinned) == (1, 2, is_kept)
    assert first.date < later.date
