"""A few short outbreaks of `benchmarks.outbreak`, and proof that its checks see a planner's faults."""

import datetime
from dataclasses import replace

import pytest

from benchmarks.outbreak import replay
from benchmarks.outbreak.district import FIRST_DAY, write_map
from epiroute import make_plan

DAYS = 8


@pytest.fixture(scope="module")
def district(tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("district"))


@pytest.mark.parametrize("seed", range(8))
def test_every_plan_of_an_outbreak_holds(district, seed):
    outcome = replay.Replay(district, seed).run(DAYS)
    assert outcome.faults == []
    assert outcome.tally["plans"] > DAYS


@pytest.mark.parametrize(
    ("seed", "days"),
    [(37, 18), (52, 10)],
    ids=["a missed call outlives the tracing days", "afresh, a first visit goes before an inspection"],
)
def test_rare_courses_of_an_outbreak_hold(district, seed, days):
    assert replay.Replay(district, seed, aftermath=False).run(days).faults == []


def tells_nobody(scenario, **options):
    return make_plan(scenario, **options).model_copy(update={"to_tell": ()})


def tells_again(scenario, after=None, **options):
    plan = make_plan(scenario, after=after, **options)
    return plan.model_copy(update={"to_tell": plan.to_tell + after.to_tell}) if after else plan


def starts_at_midnight(scenario, after=None, now=None, afresh=False, **options):
    """It plans a still picture, whatever has been driven."""
    if after is None:
        return make_plan(scenario, **options)
    picture = make_plan(scenario, now=datetime.datetime.combine(now.date(), datetime.time()), **options)
    return picture.model_copy(update={"now": now})


def forgets_its_calls(scenario, after=None, **options):
    if after:
        after = after.model_copy(update={"past": ()})
    return make_plan(scenario, after=after, **options)


@pytest.mark.parametrize(
    ("planner", "expected"),
    [
        (tells_nobody, {"not-told", "no-sheet"}),
        (tells_again, {"told-for-nothing"}),
        (starts_at_midnight, {"id", "past"}),
        (forgets_its_calls, {"exposed", "not-due"}),
    ],
)
def test_a_faulty_planner_is_found_out(district, monkeypatch, planner, expected):
    monkeypatch.setattr(replay, "make_plan", planner)
    found = set()
    for seed in range(8):
        found |= {
            name
            for _, name, _ in replay.Replay(district, seed, "dairy", aftermath=False)
            .run(DAYS, keep_going=True)
            .faults
        }
        if expected <= found:
            break
    assert expected <= found


def sees_no_contact(scenario, **options):
    farms = tuple(replace(farm, status="") if farm.is_contact else farm for farm in scenario.farms)
    return make_plan(replace(scenario, farms=farms, redrawn=None), **options)


def draws_anew(scenario, after=None, **options):
    if after:
        after = after.model_copy(update={"memory": after.memory.model_copy(update={"sample_seed": None})})
    return make_plan(scenario, after=after, **options)


def never_lifts(scenario, **options):
    """It keeps the zones of the first day."""
    return make_plan(replace(scenario.on(FIRST_DAY), redrawn=None), **options)


def lists_no_spared_farm(scenario, **options):
    plan = make_plan(scenario, **options)
    listed = tuple(entry for entry in plan.left_out if entry.reason not in ("other-zone", "disinfected"))
    return plan.model_copy(update={"left_out": listed})


@pytest.mark.parametrize(
    ("planner", "seed", "expected"),
    [
        (sees_no_contact, 6, "contact"),
        (draws_anew, 0, "sample"),
        (never_lifts, 7, "lifting"),
        (lists_no_spared_farm, 1, "silence"),
    ],
)
def test_a_planner_that_is_faulty_in_the_aftermath_is_found_out(
    district, monkeypatch, planner, seed, expected
):
    monkeypatch.setattr(replay, "make_plan", planner)
    assert expected in {name for _, name, _ in replay.Replay(district, seed, "dairy").run(3).faults}


def test_a_planner_that_takes_the_wrong_amounts_is_found_out(district, monkeypatch):
    def delivers_too_little(scenario, **options):
        orders = tuple(replace(row, amount=row.amount and row.amount / 2) for row in scenario.orders)
        return make_plan(replace(scenario, orders=orders), **options)

    monkeypatch.setattr(replay, "make_plan", delivers_too_little)
    assert "parts" in {name for _, name, _ in replay.Replay(district, 0, "poultry").run(1).faults}
