"""Newer registers and case lists, under the desk's edits."""

import pytest

from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FAR_FARM, FIRST_CASE, farms, place, register


def topics(preview):
    return {(each["topic"], each["id"]) for each in preview["differences"] if each["topic"] != "zone"}


def conflicts(operator):
    return [
        (each["id"], each["desk_value"], each["register_value"], each["holds"])
        for each in operator.get("conflicts")
    ]


def test_a_preview_shows_what_would_change_and_only_applying_does_it(operator):
    newer = register(without=["F62"], F88={"status": "infected"}, F44={"vet": "V2"}, F99=farms()["F64"])
    preview = operator.preview("farms", newer, "Monday.csv")
    assert topics(preview) == {
        ("removed-farm", "F62"),
        ("status", "F88"),
        ("farm", "F44"),
        ("new-farm", "F99"),
    }
    assert operator.farms()[FAR_FARM]["status"] == ""

    operator.post(f"loads/{preview['id']}")
    assert operator.farms()[FAR_FARM]["status"] == "infected"
    assert "F62" not in operator.farms()
    assert operator.get("loads")[0]["name"] == "Monday.csv"
    assert "Monday.csv" in operator.get("log", subject=FAR_FARM)[0]["message"]
    operator.post(f"loads/{preview['id']}", status=404)


def test_a_preview_is_void_once_it_would_do_something_else(operator):
    preview = operator.preview("farms", register(F66={"status": "cleared"}))
    operator.change("status", "F66", "", "suspected")
    assert operator.post(f"loads/{preview['id']}", status=409)["code"] == "changed-meanwhile"


def test_a_register_that_lifts_a_zone_needs_confirmation(operator):
    preview = operator.preview("farms", register(without=[FIRST_CASE]))
    assert FIRST_CASE in preview["lifts"][0]
    assert operator.post(f"loads/{preview['id']}", status=409)["code"] == "lifts-zone"
    operator.post(f"loads/{preview['id']}", {"confirm": True})
    assert operator.get("situation")["zones"]["quarantine"] == []


def test_edits_survive_a_newer_register_and_a_conflict_is_shown_until_settled(operator):
    for farm in ("F66", "F86", "F88"):
        operator.change("status", farm, "", "infected")
    preview = operator.load("farms", register(F86={"status": "cleared"}, F88={"status": "suspected"}))
    assert preview["conflicts"] == operator.get("conflicts")
    assert conflicts(operator) == [
        ("F86", "infected", "cleared", "desk"),
        ("F88", "infected", "suspected", "desk"),
    ]
    assert {operator.farms()[farm]["status"] for farm in ("F66", "F86", "F88")} == {"infected"}

    operator.change("status", "F86", "infected", "infected")
    operator.change("status", "F88", "infected", "suspected", confirm=True)
    assert operator.get("status")["conflicts"] == 0
    assert [operator.farms()[farm]["status"] for farm in ("F86", "F88")] == ["infected", "suspected"]


def test_an_old_all_clear_never_hides_a_new_infection(operator):
    operator.change("status", "F66", "", "cleared")
    operator.change("status", FIRST_CASE, "infected", "cleared", confirm=True)
    operator.load("farms", register(F22={"status": "cleared"}))
    assert conflicts(operator) == []
    operator.load("farms", register(F66={"status": "infected"}))
    assert conflicts(operator) == [(farm, "cleared", "infected", "register") for farm in (FIRST_CASE, "F66")]
    assert operator.farms()["F66"]["status"] == operator.farms()[FIRST_CASE]["status"] == "infected"


def test_a_farm_infected_at_the_desk_keeps_its_zones_when_its_row_goes(operator):
    operator.change("status", FAR_FARM, "", "infected")
    operator.change("status", "F62", "", "cleared")
    assert operator.load("farms", register(without=[FAR_FARM, "F62"]))["lifts"] == []
    assert conflicts(operator) == [(FAR_FARM, "infected", None, "desk")]
    assert operator.farms()[FAR_FARM]["zone"] == "quarantine"
    operator.change("status", FAR_FARM, "infected", "", confirm=True)
    assert conflicts(operator) == []
    assert {FAR_FARM, "F62"}.isdisjoint(operator.farms())


def test_of_two_visits_the_later_counts(operator):
    operator.change("last_visit", "F44", None, "2026-02-20")
    operator.change("last_visit", "F46", None, DATE)
    operator.load("farms", register(F44={"last_visit": "2026-02-25"}, F46={"last_visit": "2026-02-25"}))
    assert [operator.farms()[farm]["last_visit"] for farm in ("F44", "F46")] == ["2026-02-25", DATE]
    assert conflicts(operator) == []


def test_a_notified_case_can_be_culled_or_cleared_at_the_desk(operator):
    rows = ["id,lon,lat", "F66,,", ",{},{}".format(*place(8.13, 8.05)), ",{},{}".format(*place(11, 11))]
    preview = operator.load("cases", "\n".join(rows))
    assert {("status", "F66"), ("status", FAR_FARM), ("case", "")} == topics(preview)
    operator.change("status", "F66", "infected", "culled")
    operator.change("status", FAR_FARM, "infected", "cleared", confirm=True)
    assert operator.farms()["F66"]["status"] == "culled"
    assert (operator.farms()[FAR_FARM]["status"], operator.farms()[FAR_FARM]["zone"]) == (
        "cleared",
        "surveillance",
    )
    assert operator.get("situation")["cases"] == [place(11, 11)]


def test_a_bad_file_is_refused_with_all_its_faults(operator):
    before = operator.get("status")
    faulty = register(F44={"status": "infcted"}, F46={"vet": "V9"})
    problems = " ".join(operator.preview("farms", faulty, status=422)["problems"])
    assert all(word in problems for word in ("newer.csv", "infcted", "V9"))
    swapped = register().replace("lon,lat", "lat,lon", 1)
    assert "swap" in operator.preview("farms", swapped, status=422)["problems"][0]
    for content in (b"", b"\x00\x01\x02", b"PK\x03\x04 cut short"):
        operator.preview("farms", content, status=422)
    assert operator.get("status") == before


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_an_upload_can_name_no_file_on_the_server(operator, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text(register(F44={"name": "Not for the desk"}), encoding="utf-8")
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    for name in ("a.vrt", "a.csv", "a.gpkg"):
        assert "Not for the desk" not in str(operator.preview("farms", pointer, name, 422))
    operator.preview("farms", "", str(other), 422)
    operator.preview("scenario", f'farms = "{other}"', "scenario.toml", 422)
    for name in (str(other), "../../other.csv", "C:\\other.csv", "NUL", "..", "${HOME}.csv", ""):
        assert operator.preview("farms", register(), name)["differences"] == []
    assert "Not for the desk" in other.read_text(encoding="utf-8")


def test_whichever_register_came_last_holds_after_a_restart(county, database):
    with opened_desk(county, database) as operator:
        operator.change("status", "F66", "", "suspected")
        operator.load("farms", register(F44={"status": "cleared"}))
    with opened_desk(county, database) as operator:
        assert operator.desk.news == []
        assert operator.farms()["F44"]["status"] == "cleared"
    county.with_name("farms.csv").write_text(register(F22={"status": "culled"}), encoding="utf-8")
    with opened_desk(county, database) as operator:
        assert operator.desk.news == ["Loaded the scenario's files: 2 changes."]
        assert [operator.farms()[farm]["status"] for farm in ("F22", "F44", "F66")] == [
            "culled",
            "",
            "suspected",
        ]


def test_a_restart_never_lifts_a_zone_unasked(county, database):
    with opened_desk(county, database):
        county.with_name("farms.csv").write_text(register(without=[FIRST_CASE]), encoding="utf-8")
    with opened_desk(county, database) as operator:
        assert "lifted" in operator.get("status")["files_problems"][0]
        assert operator.farms()[FIRST_CASE]["status"] == "infected"
        operator.load("scenario", "", confirm=True)
        assert FIRST_CASE not in operator.farms()


def test_the_scenarios_files_are_read_again_on_request(operator, county):
    operator.change("vet", "F44", "V1", "V2")
    operator.change("setting", "vets.rounds", 1, 2)
    with county.open("a", encoding="utf-8") as settings:
        settings.write("[vets]\nrounds = 3\nvisit_hours = 1\n")
    for name in ("farms.csv", "sites.csv"):
        path = county.with_name(name)
        path.write_text(path.read_text(encoding="utf-8").replace("V2", "V3"), encoding="utf-8")
    assert {("setting", "vets.visit_hours"), ("site", "V3")} <= topics(operator.load("scenario", ""))
    assert conflicts(operator) == [("vets.rounds", 2, 3, "desk"), ("F44", "V2", "V1", "register")]


def test_files_that_do_not_fit_the_desks_records_do_not_lock_the_operator_out(county, database):
    with opened_desk(county, database) as operator:
        operator.load("cases", "id\nF66\n")
    county.with_name("farms.csv").write_text(register(without=["F66"]), encoding="utf-8")
    with opened_desk(county, database) as operator:
        assert "F66" in operator.get("status")["files_problems"][0]
        assert operator.farms()["F66"]["status"] == "infected"
        operator.load("cases", "id\nF64\n", confirm=True)
        operator.load("scenario", "")
        assert operator.get("status")["files_problems"] == []


def add_to_scenario(county, old_line, section):
    text = county.read_text(encoding="utf-8").replace(old_line, "")
    county.write_text(f"{text}\n{section}", encoding="utf-8")


def accounts(answer):
    return [each["summary"] for each in answer["case_lists"]]


def test_every_row_of_a_case_list_is_accounted_for(operator):
    rows = "id,disease,result\nF66,CSF,positive\nF64,CSF,negative\nF88,Rabies,positive\n"
    summary = "newer.csv, 3 rows: 1 used, 1 negative, 1 another disease."
    assert accounts(operator.load("cases", rows)) == accounts(operator.get("loads")[1]) == [summary]
    operator.change("status", "F66", "infected", "cleared", confirm=True)
    assert (
        "filtered out, changed at the desk: row 2 (F66)" in operator.get("loads")[1]["case_lists"][0]["lines"]
    )


def test_each_of_two_case_lists_is_replaced_by_itself(county, database):
    county.with_name("lab.csv").write_text("id\nF66\n", encoding="utf-8")
    county.with_name("found.csv").write_text("lon,lat\n", encoding="utf-8")
    add_to_scenario(county, "", '[[outbreaks]]\nfile = "lab.csv"\n[[outbreaks]]\nfile = "found.csv"\n')
    with opened_desk(county, database) as operator:
        newer = {"boar.csv": "lon,lat\n{},{}\n".format(*place(11, 11)), "monday.csv": "id\nF66\nF64\n"}
        for name, rows in newer.items():
            operator.post(f"loads/{operator.preview('cases', rows, name)['id']}")
    with opened_desk(county, database) as operator:
        assert accounts(operator.get("loads")[1]) == [
            "monday.csv, 2 rows: 2 used.",
            "boar.csv, 1 row: 1 used.",
        ]


def test_edits_stay_with_their_place_when_an_id_gains_another(county, database):
    def with_places(*north_km):
        return register() + "".join("F66,,{},{},pigs,,V2,,,,\n".format(*place(10.1, km)) for km in north_km)

    add_to_scenario(county, 'farms = "farms.csv"\n', '[farms]\nfile = "farms.csv"\nseveral_places = true\n')
    county.with_name("farms.csv").write_text(with_places(3.05), encoding="utf-8")
    with opened_desk(county, database) as operator:
        operator.load("cases", "id\nF66\n")
        operator.change("status", "F66", "infected", "cleared", confirm=True)
        operator.change("status", "F66/2", "infected", "culled")
        operator.load("farms", with_places(3.05, 11.05))
        found = {
            id: (farm["status"], farm["position"]) for id, farm in operator.farms().items() if "F66" in id
        }
    assert found == {
        "F66": ("cleared", place(6.1, 6.05)),
        "F66/2": ("culled", place(10.1, 3.05)),
        "F66/3": ("infected", place(10.1, 11.05)),
    }
