"""The timeline's rows: every vehicle, with what it is to do and has done."""

import pytest

from tests.desk.clients import opened_desk
from tests.desk.county import DATE


@pytest.fixture
def operator(county, tmp_path):
    county.write_text(f'vehicles = "vehicles.csv"\n{county.read_text(encoding="utf-8")}', encoding="utf-8")
    county.with_name("vehicles.csv").write_text(
        "id,site,off,hours\nA,D1,,\nB,D1,2026-03-01..2026-03-03,06:00-18:00\n"
    )
    with opened_desk(county, tmp_path / "desk.sqlite") as operator:
        yield operator


def rows(operator, **query):
    return {row["vehicle"]: row for row in operator.get("timeline", **query)["rows"]}


def states(row):
    return [[call["state"] for call in trip["calls"]] for trip in row["trips"]]


def test_every_vehicle_has_a_row_and_they_are_filtered_and_paged(operator):
    assert [row["trips"] for row in rows(operator).values()] == [[]] * 5
    operator.plan()
    week = rows(operator, days=7)
    assert [(row["kind"], vehicle, len(row["trips"])) for vehicle, row in week.items()] == [
        ("vet", "V1/1", 4),
        ("vet", "V2/1", 5),
        ("milk", "A", 1),
        ("milk", "B", 0),
        ("carcass", "R1/1", 1),
    ]
    assert (week["B"]["off"], week["B"]["hours"]) == ([DATE, "2026-03-03"], "06:00-18:00")
    assert [call["zone"] for call in week["R1/1"]["trips"][0]["calls"]] == ["quarantine"]
    assert list(rows(operator, kind="milk")) == list(rows(operator, site="D1")) == ["A", "B"]
    assert list(rows(operator, first="2026-03-06", idle=False)) == ["V2/1"]
    assert list(rows(operator, find="v1")) == ["V1/1"]
    assert list(rows(operator, find="f88", days=7)) == ["V2/1", "A"]
    page = operator.get("timeline", skip=3, most=1)
    assert (page["total"], [row["vehicle"] for row in page["rows"]]) == (5, ["B"])
    operator.get("timeline", 422, first="9999-12-31", days=2)


def test_calls_stay_on_it_when_their_trip_has_left_the_plan(operator):
    operator.plan()
    [milk] = operator.trips(1, kind="milk")
    done, missed, presumed, _ = milk["stops"]
    operator.post("clock", {"now": presumed["leave"]})
    operator.record(done["farm"], done["arrive"], kind="milk", vehicle="A")
    operator.record(missed["farm"], missed["arrive"], kind="milk", outcome="missed")
    operator.record("F86", f"{DATE}T05:00", vehicle="V2/1")
    operator.post("plans/1/pins", {"trip": "V2-2"})
    today = rows(operator)
    assert states(today["A"]) == [["done", "missed", "presumed", "planned"]]
    assert states(today["V2/1"]) == [["done"], ["planned", "planned"]]
    assert [trip["pinned"] for trip in rows(operator, days=2)["V2/1"]["trips"]] == [False, False, True]

    operator.change("status", done["farm"], "", "infected")
    operator.plan(now="2026-03-03T04:00")
    tanker = rows(operator, first=DATE)["A"]
    assert states(tanker) == [["done", "missed", "presumed", "presumed"]]
    assert [(trip["id"], trip["in_plan"], trip["end"]) for trip in tanker["trips"]] == [
        (milk["id"], False, milk["end"])
    ]
    assert (tanker["exposed_from"], tanker["exposed_until"] > DATE) == (done["arrive"], True)
    assert rows(operator, first="2026-04-01")["A"]["exposed_from"] is None
