"""What an operator changes by hand."""

import datetime

import pytest

from epiroute import load_scenario
from epiroute.desk.outbreak.register import Register
from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FAR_FARM, FIRST_CASE, ODD_FARM, add_calls, place, register, write_county


def test_edits_give_the_same_situation_as_editing_the_files_which_stay_untouched(operator, county, tmp_path):
    files = {path: path.read_bytes() for path in county.parent.iterdir()}
    assert operator.get("status")["situation"] == load_scenario(county).situation
    operator.change("status", FAR_FARM, "", "infected")
    operator.change("rendering", FAR_FARM, "", "R1")
    operator.change("last_visit", "F44", None, DATE)
    operator.record("F28", f"{DATE}T06:00", kind="milk", vehicle="D1/1", outcome="missed")
    operator.change("vet", "F44", "V1", "V2")
    operator.change("station", "S2", None, {"position": place(8, 6.5)})
    receipt = operator.change("setting", "vets.visit_hours", 4.5, 2)

    by_hand = write_county(tmp_path / "by hand")
    edited = register(F88={"status": "infected", "rendering": "R1"}, F44={"vet": "V2"})
    add_calls(by_hand, f"F44,vet,{DATE}T00:00,,done,", f"F28,milk,{DATE}T06:00,D1/1,missed,")
    by_hand.with_name("farms.csv").write_text(edited, encoding="utf-8")
    with by_hand.with_name("sites.csv").open("a", encoding="utf-8") as sites:
        sites.write("S2,station,{},{}\n".format(*place(8, 6.5)))
    with by_hand.open("a", encoding="utf-8") as settings:
        settings.write("[vets]\nvisit_hours = 2\n")
    assert receipt["situation"] == load_scenario(by_hand).situation
    assert operator.farms()["F86"]["zone"] == "surveillance"
    assert files == {path: path.read_bytes() for path in county.parent.iterdir()}


def test_lifting_a_zone_needs_confirmation_and_culling_does_not(operator):
    operator.change("status", FIRST_CASE, "infected", "culled")
    refusal = operator.change("status", FIRST_CASE, "culled", "cleared", 409)
    assert refusal["code"] == "lifts-zone"
    # Itself, F24, F42 and F44 lie within 3.2 km.
    assert FIRST_CASE in refusal["problems"][0] and "4 farms" in refusal["problems"][1]
    assert operator.farms()[FIRST_CASE]["status"] == "culled"
    assert operator.change("setting", "zones.quarantine_km", 1.5, 1, 409)["code"] == "lifts-zone"
    operator.change("setting", "zones.quarantine_km", 1.5, 2)

    operator.change("status", FIRST_CASE, "culled", "cleared", confirm=True)
    assert {farm["zone"] for farm in operator.farms().values()} == {"free"}
    assert operator.get("log")[0]["action"] == "lift"


def test_nobody_overwrites_a_value_that_they_have_not_seen(operator):
    operator.colleague("Ada").change("status", "F66", "", "suspected")
    both = [
        {"kind": "status", "id": "F64", "was": "", "to": "cleared"},
        {"kind": "status", "id": "F66", "was": "", "to": "cleared"},
    ]
    refusal = operator.post("changes", {"changes": both}, 409)
    assert refusal["code"] == "changed-meanwhile"
    assert '"suspected" by Ada' in refusal["problems"][0]
    assert [operator.farms()[id]["status"] for id in ("F64", "F66")] == ["", "suspected"]


def test_stations_are_placed_moved_and_removed(operator):
    def stations():
        sites = operator.get("situation")["sites"]
        return {site["id"]: site["position"] for site in sites if site["kind"] == "station"}

    old = {"name": "", "position": place(3.6, 2)}
    new = {"name": "Bridge", "position": place(2, 3.5)}
    operator.change("station", "S1", old, new)
    operator.change("station", "../S2", None, old)
    assert stations() == {"S1": new["position"], "../S2": old["position"]}
    operator.change("station", "S1", old, None, 409)
    operator.change("station", "S1", new, None)
    operator.change("station", "../S2", old, None)
    assert stations() == {}


def test_the_log_says_who_changed_what(operator):
    operator.colleague("Ada").change("status", ODD_FARM, "", "suspected", note="Fever in two sows")
    operator.change("status", ODD_FARM, "suspected", "suspected")
    operator.change("status", ODD_FARM, "suspected", "cleared")
    newer, older = operator.get("log", subject=ODD_FARM)
    assert (older["who"], older["note"]) == ("Ada", "Fever in two sows")
    assert older["message"].endswith("not examined → suspected.")
    age = datetime.datetime.now(datetime.UTC) - datetime.datetime.fromisoformat(newer["at"])
    assert datetime.timedelta(0) <= age < datetime.timedelta(minutes=5)
    assert operator.get("log", before=newer["number"], most=1) == [older]
    assert operator.get("log", subject="\x00' or 1=1 --") == []


BAD_CHANGES = [
    ("status", "F99", "", "infected", "no farm"),
    ("status", "F44", "", "infcted", "'infected'"),
    ("last_visit", "F44", None, "2999-01-01", "cannot be done yet"),
    ("vet", "F44", "V1", "D1", "no practice"),
    ("station", "V1", None, {"position": place(1, 1)}, "already the id"),
    ("station", "S2", None, {"position": place(1, 1)[::-1]}, "longitude first"),
    ("station", "S2", None, {"position": [5, 91]}, "90"),
    ("station", " ", None, {"position": place(1, 1)}, "at least 1"),
    ("setting", "roads", None, "other.osm", "no setting"),
    ("setting", "farms.url", None, "sqlite:///other.db", "no setting"),
    ("setting", "vets.round", 1, 2, 'Did you mean "vets.rounds"'),
    ("setting", "vets.rounds", 1, 53, "52"),
    ("setting", "zones.surveillance_km", 3.2, 201, "200"),
    ("setting", "date", DATE, "soon", "date"),
]


def test_a_bad_change_is_explained_and_changes_nothing(operator):
    before = operator.get("status")
    for *change, hint in BAD_CHANGES:
        assert hint in " ".join(operator.change(*change, 422, confirm=True)["problems"]), change
    twice = [{"kind": "status", "id": "F44", "was": "", "to": to} for to in ("infected", "cleared")]
    operator.post("changes", {"changes": twice}, 422)
    operator.post("changes", {"changes": twice[:1], "confrim": True}, 422)
    for body in (b"{", b'{"changes": [{"kind": "status", "id": "\\ud800", "was": "", "to": ""}]}'):
        operator.send("POST", "changes", 422, {"Content-Type": "application/json"}, content=body)
    assert operator.get("status") == before


def test_each_setting_can_be_changed_and_reads_back(operator):
    others = {"date": "2026-03-09", "vets.start": "07:15:00", "milk.start": "04:00:00", "milk.trips": "new"}
    others |= {"vets.zones": ["quarantine"], "vets.surveillance_sample": 0.5}
    for setting in operator.get("settings"):
        id = setting["id"]
        was = setting["value"]
        choices = [choice for choice in setting["choices"] if choice != was]
        to = others.get(id) or (choices[0] if choices else True if was is False else (was or 0) + 1)
        operator.change("setting", id, was, to)
        assert {each["id"]: each for each in operator.get("settings")}[id] == setting | {"value": to}


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_with_no_date_the_desk_follows_the_calendar(tmp_path, database, monkeypatch):
    with opened_desk(write_county(tmp_path / "undated", date=None), database) as operator:
        first = operator.get("status")["date"]
        assert operator.get("settings")[0]["value"] is None
        operator.change("setting", "date", None, "2031-01-01")
        assert operator.get("status")["date"] == "2031-01-01"
        operator.change("setting", "date", "2031-01-01", None)
        assert first <= operator.get("status")["date"] < "2031"

        yesterdays = operator.desk.state_store.current()
        monkeypatch.setattr(Register, "today", lambda _: yesterdays.day + datetime.timedelta(1))
        assert operator.desk.state_store.current().scenario is not yesterdays.scenario
