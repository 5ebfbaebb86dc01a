"""A vehicle goes on from where it is, and an exposed one stops."""

import datetime

import numpy as np
import pytest

from tests.maps import metres, reasons
from tests.transports.commitments.crisis import ahead, at, told, trip_to, trips, warning


def later(time, minutes):
    return f"{time + datetime.timedelta(minutes=minutes):%H:%M}"


def test_a_zone_that_closes_round_a_vehicle_has_it_disinfected_on_the_way_out(crisis):
    crisis.milk(20)
    (before,) = trips(crisis.begin()).values()
    leg = before.legs[0]
    minutes = round(30 * leg.drive_hours)
    driven_km = leg.km * minutes / (60 * leg.drive_hours)
    crisis.case((41_000, 1000))
    plan = crisis.go_on(2, later(before.start, minutes))
    trip = trips(plan)[before.id]
    assert (trip.state, trip.change, trip.version, trip.start) == ("under-way", "rerouted", 2, before.start)
    assert trip.legs[0].resumed.km == pytest.approx(driven_km, abs=0.01)
    (out,) = (event for event in trip.legs[0].events if event.kind == "disinfection")
    assert out.km == pytest.approx(19 + (3**2 - 1) ** 0.5, abs=0.02)
    assert trip.legs[0].entries.quarantine == 0  # It was inside already.
    assert told(plan)["D/1"].urgent and "be disinfected on Valley Road" in told(plan)["D/1"].message


def test_a_vehicle_turns_back_where_it_is_when_its_only_farm_is_infected(crisis):
    crisis.client(20)
    (before,) = trips(crisis.begin()).values()
    crisis.change("F20", status="infected")
    trip = trips(crisis.go_on(2, later(before.start, 10)))[before.id]
    (leg,) = trip.legs
    assert (trip.stops, leg.origin, leg.destination) == ((), "V", "V")
    assert trip.end == before.start + datetime.timedelta(minutes=20)
    assert 60_000 - np.min(metres(leg.line()), axis=0)[0] == pytest.approx(500 * leg.km, abs=20)
    assert not crisis.latest.past


def test_a_trip_can_be_led_on_again_and_again(crisis):
    crisis.milk(14)
    (before,) = trips(crisis.begin()).values()
    lines = []
    for minutes, km in ((5, 40), (12, 30), (50, 21)):
        crisis.case((1000 * km, 1000))
        leg = trips(crisis.go_on(2, later(before.start, minutes)))[before.id].legs[0]
        lines.append(leg.resumed.km)
    assert lines == sorted(lines) and leg.km == pytest.approx(46, abs=0.05)


def test_an_exposed_tanker_is_sent_home_with_its_load_flagged(crisis):
    crisis.change("D", teams=2)
    for km in (50, 35, 20):
        crisis.milk(km, 1000)
    (before,) = trips(crisis.begin()).values()
    first, second, third = (stop.farm for stop in before.stops)
    crisis.change(first, status="infected")
    plan = crisis.go_on(2, later(before.stops[1].arrive, 1))
    trip = trips(plan)[before.id]
    assert (trip.stops, trip.legs[:2], trip.flagged) == (before.stops[:2], before.legs[:2], (first,))
    assert trip_to(plan, third).vehicle == "D/2"
    assert warning(plan, "exposed").farms == (first, second)
    assert plan.to_tell[0].vehicle == "D/1" and plan.to_tell[0].message.startswith("STOP.")
    assert "D/1" not in told(crisis.go_on(2, later(before.stops[1].arrive, 2)))


def test_the_only_tanker_works_again_after_three_whole_days(crisis):
    for km in (50, 35):
        crisis.milk(km, 1000)
    crisis.begin()
    crisis.change("F35", status="infected")
    plan = crisis.go_on(5, "00:00")
    (entry,) = (each for each in plan.left_out if each.failed)
    assert (entry.farm, entry.reason) == ("F50", "no-vehicle") and "until after 2026-03-05" in entry.message
    assert ahead(crisis.go_on(6, "00:00")) == ["F50"]


@pytest.mark.parametrize(("stand_down_days", "day"), [(0, 6), (5, 8)])
def test_confirming_a_suspect_keeps_its_team_from_other_farms(crisis, stand_down_days, day):
    crisis.client(30, status="suspected")
    crisis.client(55)
    crisis.begin(vets={"stand_down_days": stand_down_days})
    crisis.change("F30", status="infected")
    assert trip_to(crisis.go_on(3, "07:00"), "F55").date.day == day


def test_a_missed_call_exposes_nobody(crisis):
    crisis.client(30, status="suspected")
    crisis.client(55)
    crisis.begin()
    crisis.change("F30", status="infected")
    crisis.record("F30", "2026-03-02T08:30", outcome="missed", trip="V-1")
    plan = crisis.go_on(3, "07:00")
    assert trip_to(plan, "F55").change == "kept" and plan.to_tell == ()


def test_a_tanker_that_has_loaded_in_a_new_zone_takes_no_cleaner_milk_on_that_trip(crisis):
    crisis.milk(20, 1000, milk_window="05:00-07:00")
    crisis.milk(50, 1000, milk_window="07:01-23:00")
    (before,) = trips(crisis.begin()).values()
    crisis.case((20_000, 2000))
    plan = crisis.go_on(2, later(before.stops[0].arrive, 1))
    assert [stop.farm for stop in trips(plan)[before.id].stops] == ["F20"]
    assert trip_to(plan, "F50").start >= trips(plan)[before.id].end + datetime.timedelta(minutes=45)


def test_a_vet_who_falls_ill_goes_home_and_a_colleague_takes_over(crisis):
    crisis.vehicle("Ann", "V")
    crisis.vehicle("Bo", "V")
    for km in (55, 50):
        crisis.client(km)
    (before,) = trips(crisis.begin(vets={"visit_hours": 2})).values()
    crisis.change("Ann", off="2026-03-02..2026-03-20")
    plan = crisis.go_on(2, "09:00")
    assert trip_to(plan, before.stops[1].farm).vehicle == "Bo" and set(told(plan)) == {"Ann", "Bo"}


@pytest.mark.parametrize("disinfect", ["farm", "station"])
def test_a_carcass_truck_goes_on_through_a_new_zone_with_its_one_disinfection(crisis, disinfect):
    crisis.site("S", (3000, 0), "station")
    crisis.change("case1", rendering="R", disinfect=disinfect)
    (before,) = trips(crisis.begin()).values()
    crisis.case((40_000, 1000))
    for time in ("08:01", "08:45"):
        trip = trips(crisis.go_on(2, time))[before.id]
        assert sum(leg.disinfections for leg in trip.legs) == 1
        assert sum(leg.entries.quarantine for leg in trip.legs) == 1
    assert trip.start == at(2, "08:00") and reasons(crisis.latest) == {}


def test_the_only_tanker_stays_clean_for_the_farms_that_it_must_come_back_to(crisis):
    crisis.milk(50, 1000, milk_window="05:00-05:30")
    crisis.milk(30, 1000)
    crisis.milk(8, 1000)
    (before,) = trips(crisis.begin()).values()
    crisis.case((50_000, 5000))
    assert ahead(crisis.go_on(2, later(before.stops[0].arrive, 1))) == ["F30", "F8"]
