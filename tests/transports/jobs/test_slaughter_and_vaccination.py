"""Hauls from healthy farms, and visits that are no inspections."""

import datetime

import pytest

from tests.maps import stops, warned
from tests.poultry import at, calls_of, left_out, sites_of, trips_of

LICENSED = {"jobs": {"slaughter": {"licensed": True}}}
RING = {"jobs": {"vaccination": {}}}


@pytest.fixture
def flocks(district):
    district.site("NEAR", 11, "abattoir")
    district.site("FAR", 30, "abattoir", designated=True)
    for name, km in (("Q", 2), ("S", 9), ("F", 14)):
        district.farm(name, km, animals=5000)
        district.order("slaughter", name)
    return district


def test_animals_leave_a_zone_only_with_a_licence(flocks):
    flocks.farm("PIGS", 6, species=frozenset({"pigs"}))
    flocks.order("slaughter", "PIGS", 100)
    plan = flocks.plan()
    assert left_out(plan, "slaughter") == {"Q": "movement-ban", "S": "movement-ban"}
    assert sites_of(plan, "slaughter") == {"F": "NEAR", "PIGS": "NEAR"}


def test_they_go_to_the_nearest_designated_abattoir_and_first_to_one_in_their_zone(flocks):
    flocks.order("slaughter", "S", site="NEAR")
    plan = flocks.plan(**LICENSED)
    assert sites_of(plan, "slaughter") == {"Q": "FAR", "S": "FAR", "F": "NEAR"} and warned(plan, "other-site")
    flocks.site("NEAR", 11, "abattoir", designated=True)
    flocks.site("INSIDE", -3.8, "abattoir", designated=True)
    assert sites_of(flocks.plan(**LICENSED), "slaughter") == {"Q": "INSIDE", "S": "INSIDE", "F": "NEAR"}


def test_with_no_designated_abattoir_they_stay(flocks):
    del flocks.sites["FAR"]
    assert left_out(flocks.plan(**LICENSED), "slaughter") == {"Q": "movement-ban", "S": "movement-ban"}


def test_a_load_from_a_farm_that_turns_out_infected_is_flagged(flocks):
    first = flocks.plan()
    flocks.change("F", status="infected")
    plan = flocks.plan(after=first, now="08:30")
    assert [trip.flagged for trip in trips_of(plan, "slaughter")] == [("F",)] and warned(plan, "exposed")


@pytest.fixture
def ring(district):
    district.site("V", 12, "vet")
    for number, km in enumerate((0.6, -0.7, 1.5, -1.6, 2.5, -2.6, 5)):
        district.farm(f"F{number}", km, animals=4000)
    return district


def test_vaccination_works_inwards_and_takes_its_time_by_the_animals(ring):
    ring.farm("PIGS", 1, species=frozenset({"pigs"}))
    ring.farm("ILL", 2, status="suspected")
    plan = ring.plan(**RING, only=["vaccination"])
    calls = calls_of(plan, "vaccination")
    assert [int(stop.farm[1]) // 2 for stop in calls] == [2, 2, 1, 1, 0, 0]
    assert {stop.leave - stop.arrive for stop in calls} == {datetime.timedelta(hours=3)}
    assert left_out(plan, "vaccination") == {"ILL": "suspected"}


def test_orders_alone_vaccinate_only_their_own_farms(ring):
    ring.order("vaccination", "F6")
    assert stops(ring.plan(), "vaccination") == [["F6"]]


def test_a_team_inspects_or_vaccinates_on_one_day_and_a_new_suspect_goes_first(ring):
    first = ring.plan(**RING)
    ring.change("F6", status="suspected")
    second = ring.plan(
        **RING, after=first, now=trips_of(first, "vaccination")[0].start - datetime.timedelta(hours=5)
    )
    for plan in (first, second):
        days = [trip.date for _, trip in plan.trips()]
        assert len(set(days)) == len(days) and len(calls_of(plan, "vaccination")) == 6
    assert min(trip.date for trip in trips_of(second, "vet")) == second.date


def test_a_farm_is_vaccinated_once_and_nothing_moves_while_nothing_changes(ring):
    ring.vehicle("A", "V", jobs=frozenset({"vaccination"}))
    ring.vehicle("B", "V", jobs=frozenset({"vet"}))
    first = ring.plan(**RING)
    assert trips_of(first, "vaccination")[0].date == first.date
    second = ring.plan(**RING, after=first, now=at(3, 9))
    assert not second.to_tell
    assert not trips_of(ring.plan(**RING, after=second, now=at(20)), "vaccination")
