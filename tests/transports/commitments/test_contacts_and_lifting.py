"""Contact farms, lifted zones and the vets' sample, from plan to plan."""

import math

import pytest

from tests.maps import reasons, stops, verified_plan
from tests.transports.commitments.crisis import ahead, told, trip_to, trips

ALL_DAY = {"visit_hours": 7}
CASE = {"confirmed": "2026-02-01", "disinfected": "2026-02-03"}


def in_order(plan, kind):
    calls = sorted((stop.arrive, stop.farm) for trip in trips(plan, kind).values() for stop in trip.stops)
    return [farm for time, farm in calls if time >= plan.now]


def test_a_contact_farm_is_first_for_the_vet_and_last_for_the_tanker(crisis):
    for km in (2, 8, 30, 50):
        crisis.client(km, dairy="D", milk_l=1000)
    crisis.change("F50", status="contact", last_visit="2026-03-01", species="cattle")
    plan = crisis.begin(vets=ALL_DAY)
    assert in_order(plan, "vet") == ["F50", "F2", "F8", "F30"]
    assert in_order(plan, "milk")[:2] == ["F30", "F8"]
    assert {
        (stop.zone, stop.contact)
        for trip in trips(plan).values()
        for stop in trip.stops
        if stop.farm == "F50"
    } == {("free", True)}


@pytest.mark.parametrize("assign", ["own", "pooled"])
@pytest.mark.parametrize("last_visit", ["", "2026-03-01"])
def test_a_new_contact_is_visited_at_once_and_only_once(crisis, assign, last_visit):
    for km in (55, 54, 53, 52):
        crisis.client(km)
    crisis.client(40, last_visit=last_visit)
    crisis.begin(vets=ALL_DAY | {"assign": assign})
    crisis.change("F40", status="contact")
    plan = crisis.go_on(2, "07:00")
    assert trip_to(plan, "F40").date.day == 2
    assert "contact farm" in told(plan)["V/1"].message
    assert crisis.go_on(2, "07:30").to_tell == ()
    assert "F40" not in ahead(crisis.go_on(3, "07:00"))
    assert "F40" in ahead(crisis.go_on(9, "07:00"))


@pytest.mark.parametrize("result", ["", "pending"])
def test_a_visit_from_before_the_contact_was_known_does_not_count(crisis, result):
    crisis.client(50)
    crisis.begin()
    crisis.record("F50", "2026-03-02 08:10", vehicle="V/1", result=result)
    assert ahead(crisis.go_on(3, "07:00")) == []
    crisis.change("F50", status="contact")
    assert ahead(crisis.go_on(3, "07:10")) == ["F50"]


def test_a_tanker_under_way_calls_at_a_new_contact_last(crisis):
    for km in (50, 40, 30, 20):
        crisis.milk(km, 1000)
    first, second, *rest = in_order(crisis.begin(), "milk")
    time = trip_to(crisis.latest, first).stops[0].leave
    crisis.change(second, status="contact")
    plan = crisis.go_on(2, f"{time:%H:%M}")
    assert in_order(plan, "milk") == [*rest, second]
    assert told(plan)["D/1"].urgent


def test_a_team_rests_after_a_contact_farm_as_after_quarantine(crisis):
    crisis.client(50, status="contact")
    crisis.client(51)
    plan = crisis.begin(vets={"visit_hours": 1}, biosecurity={"quarantine_rest_days": 2})
    assert [trip_to(plan, farm).date.day for farm in ("F50", "F51")] == [2, 5]


def test_a_lifting_takes_effect_when_the_plan_reaches_its_day(crisis):
    crisis.change("case1", **CASE, quarantine_lifted="2026-03-03", surveillance_lifted="2026-03-05")
    crisis.milk(2, last_visit="2026-02-10")
    plans = [crisis.begin(), crisis.go_on(3, "04:00"), crisis.go_on(4, "04:00"), crisis.go_on(5, "04:00")]
    seen = [trip_to(plan, "F2") for plan in plans]
    assert [trip.stops[0].zone for trip in seen] == ["quarantine", "surveillance", "surveillance", "free"]
    assert [sum(leg.disinfections for leg in trip.legs) for trip in seen] == [1, 0, 0, 0]


@pytest.mark.parametrize(("called", "first_day"), [("2026-02-28 10:00", 4), ("2026-03-01 10:00", 2)])
def test_only_a_call_before_the_lifting_exposes_a_vehicle(crisis, called, first_day):
    crisis.change("case1", **CASE, quarantine_lifted="2026-02-20", surveillance_lifted="2026-03-01")
    crisis.client(50)
    crisis.record("case1", called, vehicle="V/1")
    assert trip_to(crisis.begin(), "F50").date.day == first_day


def test_a_kept_visit_loses_its_disinfection_with_the_zone(crisis):
    crisis.change("case1", **CASE)
    crisis.client(1)
    crisis.client(2)
    crisis.begin(vets=ALL_DAY)
    crisis.change("case1", quarantine_lifted="2026-03-02")
    plan = crisis.go_on(2, "06:00")
    assert sorted(trips(plan)) == ["V-1", "V-2"]
    assert not any(leg.disinfections for trip in trips(plan).values() for leg in trip.legs)


@pytest.mark.parametrize(("disinfected", "trucks"), [("2026-03-02", [["case1"]]), ("2026-03-01", [])])
def test_no_truck_goes_to_a_farm_that_has_been_disinfected(crisis, disinfected, trucks):
    crisis.change("case1", rendering="R", disinfected=disinfected)
    plan = crisis.begin()
    assert stops(plan, "carcass") == trucks
    assert reasons(plan) == ({} if trucks else {"case1": "disinfected"})


def test_vets_keep_to_their_zones_but_go_to_any_suspect_or_contact(crisis):
    for km, status in ((2, ""), (8, ""), (30, ""), (40, "suspected"), (50, "contact")):
        crisis.client(km, status=status)
    plan = crisis.begin(vets={"zones": "quarantine", "visit_hours": 1})
    assert sorted(ahead(plan)) == ["F2", "F40", "F50"]
    assert reasons(plan) == {"F8": "other-zone", "F30": "other-zone"}


@pytest.mark.parametrize("share", [0, 0.1, 0.3])
def test_the_sample_has_its_share_and_stays_through_a_new_case_and_another_seed(crisis, share):
    farms = [f"S{number}" for number in range(30)]
    for number, farm in enumerate(farms):
        crisis.farm(farm, (4000 + 190 * number, 0), vet="V")
    crisis.settings = {"vets": {"surveillance_sample": share, "visit_hours": 1}}
    samples = [set(ahead(verified_plan(crisis.today(), seed=seed, iterations=1))) for seed in (0, 7)]
    assert [len(sample) for sample in samples] == [math.ceil(30 * share)] * 2
    assert (samples[0] != samples[1]) == (share > 0)

    crisis.latest = verified_plan(crisis.today(), seed=7, iterations=1)
    assert reasons(crisis.latest) == dict.fromkeys(set(farms) - samples[1], "not-sampled")
    assert set(ahead(crisis.go_on(2, "01:00"))) == samples[1]
    crisis.case((16_000, 0))
    assert set(ahead(crisis.go_on(2, "02:00"))) >= samples[1]
