"""Tracing at the desk, and the status `contact`."""

import pytest

from epiroute.desk.plans import contacts
from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FIRST_CASE, add_movements, register

MOVEMENTS = ("MARKET,F22,2026-02-25,40", "F22,F66,2026-02-27,12", "F66,F68,2026-02-28,3")


@pytest.fixture
def operator(county):
    with opened_desk(add_movements(county, *MOVEMENTS)) as operator:
        yield operator


def reached(operator, direction, farm=FIRST_CASE):
    return {chain["farm"]: chain for chain in operator.get("contacts", farm=farm)[direction]["chains"]}


def test_contacts_come_from_movements_the_record_and_the_plan(operator):
    operator.record(FIRST_CASE, "2026-03-01T09:00", vehicle="V2/1")
    operator.record("F84", "2026-03-01T11:00", vehicle="V2/1")
    operator.change("status", "F68", "", "suspected")
    forward = reached(operator, "forward")
    assert {id: (each["steps"], each["can_be_marked"]) for id, each in forward.items()} == {
        "F66": (1, True),
        "F84": (1, True),
        "F68": (2, False),
    }
    market = reached(operator.colleague("Vera", "viewer"), "back")["MARKET"]
    assert (market["in_register"], market["can_be_marked"]) == (False, False)
    operator.get("contacts", 404, farm="MARKET")

    trips = operator.trips(operator.plan(), kind="milk")
    assert [each["vehicle"] for each in operator.get("tells")] == ["V2/1"]
    assert operator.get("withdrawn") == []
    first, second, *_ = max((trip["stops"] for trip in trips), key=len)
    assert second["farm"] not in reached(operator, "forward", first["farm"])
    operator.post("clock", {"now": f"{DATE}T23:00"})
    [contact] = reached(operator, "forward", first["farm"])[second["farm"]]["contacts"]
    assert (contact["vehicle"], contact["presumed"]) == ("D1/1", True)


def test_contacts_stay_as_the_days_pass(operator):
    operator.change("confirmed", FIRST_CASE, None, DATE)
    operator.post("clock", {"now": "2026-05-01T08:00"})
    assert list(reached(operator, "back")) == ["MARKET"]


def test_the_movements_are_read_only_when_needed_and_again_when_changed(operator, county, monkeypatch):
    reads = []
    load = contacts.load_movements
    monkeypatch.setattr(contacts, "load_movements", lambda *given: reads.append(1) or load(*given))
    operator.get("status")
    assert not reads
    reached(operator, "back")
    operator.change("status", "F66", "", "contact")
    reached(operator, "back")
    assert len(reads) == 1
    add_movements(county, "F82,F22,2026-03-01,1")
    assert list(reached(operator, "back")) == ["F82"]
    county.with_name("movements.csv").unlink()
    assert "movements.csv" in operator.get("contacts", farm=FIRST_CASE)["problems"][0]


def test_marking_a_contact_lowers_no_farm(operator):
    operator.change("status", "F68", "", "suspected")
    for id, was in (("F68", "suspected"), (FIRST_CASE, "infected")):
        changes = [
            {"kind": "status", "id": each, "was": old, "to": "contact"}
            for each, old in (("F66", ""), (id, was))
        ]
        assert "would lower" in operator.post("changes", {"changes": changes}, 422)["problems"][0]
    assert operator.farms()["F66"]["status"] == ""

    operator.change("status", "F66", "", "contact")
    operator.change("status", "F64", "", "contact")
    operator.change("status", "F62", "", "cleared")
    assert "not examined → contact" in operator.get("log", subject="F66")[0]["message"]
    newer = {"F66": "suspected", "F64": "cleared", "F62": "contact"}
    operator.load("farms", register(**{id: {"status": status} for id, status in newer.items()}))
    farms = operator.farms()
    assert [farms[id]["status"] for id in newer] == ["suspected", "contact", "contact"]
    assert {each["id"] for each in operator.get("conflicts")} == {"F64", "F62"}
