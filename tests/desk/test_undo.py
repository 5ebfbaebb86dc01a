"""An operator takes back their last change."""

import pytest

from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FAR_FARM, FIRST_CASE, register


@pytest.fixture
def anna(county):
    with opened_desk(county) as operator:
        yield operator


def undo(operator, status=None, **more):
    return operator.post("undo", {"number": operator.get("undo")["number"], **more}, status)


def situation(operator):
    return operator.get("status")["situation"]


def test_calls_in_bulk_are_undone_whole_after_a_restart_and_only_once(county, database):
    with opened_desk(county, database) as anna:
        before = situation(anna)
        assert anna.get("undo") is None
        calls = [{"farm": farm, "kind": "vet", "arrive": f"{DATE}T09:00"} for farm in ("F24", "F42", "F44")]
        calls[0]["result"] = "positive"
        anna.post("changes", {"changes": [{"kind": "call", "was": None, "to": call} for call in calls]})
    with opened_desk(county, database, anna.secret) as anna:
        last = anna.get("undo")
        assert last["words"].endswith("And 3 more changes.")
        assert "F24" in undo(anna, 409)["problems"][0]
        assert undo(anna, confirm=True)["situation"] == before
        assert anna.get("undo") is None
        assert anna.get("log", subject="F42")[0]["action"] == "undo"
        anna.post("undo", {"number": last["number"]}, 409)


def test_only_ones_own_change_is_undone_and_not_once_another_has_changed_it(anna):
    ben = anna.colleague("Ben")
    anna.change("status", FAR_FARM, "", "suspected")
    ben.post("undo", {"number": anna.get("undo")["number"]}, 409)
    ben.change("vet", FAR_FARM, "V2", "V1")
    undo(anna)
    assert (anna.farms()[FAR_FARM]["status"], anna.farms()[FAR_FARM]["vet"]) == ("", "V1")

    anna.change("status", FAR_FARM, "", "suspected")
    ben.change("status", FAR_FARM, "suspected", "cleared")
    assert 'set to "cleared" by Ben' in undo(anna, 409)["problems"][1]

    anna.record("F24", f"{DATE}T09:00")
    ben.correct(ben.calls()[0], outcome="missed")
    assert "Ben has since recorded" in undo(anna, 409)["problems"][1]


def test_a_change_that_a_newer_register_confirms_is_not_undone(anna):
    anna.change("status", FAR_FARM, "", "infected")
    anna.colleague("Ben").load("farms", register(**{FAR_FARM: {"status": "infected"}}))
    assert "a newer file" in undo(anna, 409, confirm=True)["problems"][1]


def test_a_lifting_a_load_and_the_time_are_undone(anna):
    before = situation(anna)
    anna.change("quarantine_lifted", FIRST_CASE, None, DATE, confirm=True)
    assert undo(anna)["situation"] == before
    anna.load("farms", register(without=[FAR_FARM]))
    assert undo(anna)["situation"] == before
    anna.post("clock", {"now": "2026-03-09T08:00"})
    assert undo(anna)["situation"] == before


def test_a_replan_leaves_the_last_change_to_be_undone(anna):
    anna.change("status", FAR_FARM, "", "suspected")
    anna.plan(now=f"{DATE}T07:00")
    undo(anna)
    assert anna.get("status")["outdated"]
    anna.post("clock", {"now": f"{DATE}T09:00"})
    anna.plan()
    assert "Go back in time" in undo(anna, 409)["problems"][1]


def test_a_time_with_a_zone_is_taken_to_the_scenarios(county):
    county.write_text(f'timezone = "Asia/Tokyo"\n{county.read_text()}')
    with opened_desk(county) as anna:
        anna.record("F24", f"{DATE}T01:00Z")
        assert anna.calls()[0]["call"]["arrive"] == f"{DATE}T10:00"
