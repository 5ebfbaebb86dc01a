"""The desk keeps orders and further jobs whole."""

import pytest

import epiroute
from epiroute.scenario import load_scenario
from tests.desk.clients import opened_desk
from tests.desk.county import add_jobs


@pytest.fixture
def with_jobs(county):
    return add_jobs(county)


def test_orders_last_through_edits_calls_a_reload_and_a_restart(with_jobs):
    first = load_scenario(with_jobs)
    orders = with_jobs.with_name("orders.csv")
    with opened_desk(with_jobs) as operator:
        assert operator.get("status")["situation"] == first.situation
        number = operator.plan()
        assert [trip["load"] for trip in operator.trips(number, kind="feed")] == [6500]
        operator.change("setting", "milk.trip_hours", 12, 11)
        operator.record("F86", "2026-03-02T00:00", kind="straw <b>")
        orders.write_text(orders.read_text().replace("6.5", "7") + "feed,F64,1,t,,\n")
        assert [each.message for each in operator.desk.imports.preview_files().differences] == [
            "Order for feed at F88: amount 6,500 → 7,000.",
            "The order for feed at F64 is new.",
        ]
    with opened_desk(with_jobs) as operator:
        assert operator.desk.archive.get(number).scenario.situation == first.situation
        scenario = operator.desk.state_store.current().scenario
        assert (scenario.settings.jobs, scenario.vehicles) == (first.settings.jobs, first.vehicles)
        assert operator.get(f"plans/{number}/look")["jobs"]["feed"]["unit"] == "kg"
        again = operator.plan()
        assert sum(trip["load"] for trip in operator.trips(again, kind="feed")) == 8000
        assert not operator.trips(again, kind="straw <b>")


def test_a_driver_is_told_when_the_last_order_of_a_job_is_gone(with_jobs):
    with opened_desk(with_jobs) as operator:
        operator.plan()
    with_jobs.with_name("orders.csv").write_text("job,farm,amount\nstraw <b>,F86,40\n")
    with opened_desk(with_jobs) as operator:
        number = operator.plan()
        assert [entry["vehicle"] for entry in operator.get("tells")] == ["T1"]
        plan = operator.desk.archive.get(number).plan
    scenario = load_scenario(with_jobs)
    assert [(each.kind, each.reason) for each in plan.withdrawn] == [("feed", "no-call-left")]
    assert not epiroute.verify_plan(scenario, plan).breaches
    assert "feed" in scenario.as_planned(plan).jobs
