"""The outputs of a plan that continues another."""

import io
import re
import shutil
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

import epiroute
from epiroute.cli import main
from epiroute.export.download import render_download
from epiroute.export.names import file_names
from epiroute.plan import Tell, read_plan
from epiroute.scenario import assemble, read_inputs
from tests.export.country import add_cases, write_country
from tests.export.gis.test_gis import from_geojson, from_geopackage
from tests.export.reading import csv_rows, pdf_sheets, xlsx_rows
from tests.export.sheets.test_sheets import in_order


def trip_of(plan, id):
    return next(trip for _, trip in plan.trips() if trip.id == id)


def sheets_in(folder):
    """Each trip's text by its id, and each cover's and list of changes' by its file's stem."""
    texts = {}
    for path in folder.glob("sites/*/*.pdf"):
        for title, text in pdf_sheets(path).items():
            texts[title.split()[1] if title.startswith("Trip") else path.stem] = text
    return texts


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and ".epiroute" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def go_on(scenario, plan, now, folder):
    later = epiroute.make_plan(scenario, after=plan, now=now, iterations=1, workers=1)
    epiroute.write_plan(scenario, later, folder, formats=["pdf", "gpx"])
    return later


@pytest.fixture(scope="module")
def sheets(continued):
    return sheets_in(continued.folder)


@pytest.mark.parametrize(("earlier", "now"), [("written", "13:05"), ("continued", "08:08")])
def test_a_kept_trips_sheet_and_track_stay_the_same_while_it_is_driven(request, tmp_path, earlier, now):
    earlier = request.getfixturevalue(earlier)
    plan = go_on(earlier.scenario, earlier.plan, now, tmp_path)
    assert {trip.change for _, trip in plan.trips()} == {"kept"}
    assert any(trip.state == "under-way" for _, trip in plan.trips())
    before, after = sheets_in(earlier.folder), sheets_in(tmp_path)
    for _, trip in plan.trips():
        assert after[trip.id] == before[trip.id]
        assert earlier.plan.situation[:8] not in after[trip.id]
    tracks = {name: content for name, content in files_in(tmp_path).items() if name.endswith(".gpx")}
    assert len(tracks) == len(list(plan.trips()))
    assert tracks.items() <= files_in(earlier.folder).items()
    assert not list(tmp_path.rglob("*-changes.pdf"))
    cover = after[earlier.site_folder("con").name]
    assert "valid only with the version and code that are listed here" in cover and "NEW" not in cover


def test_two_first_plans_give_other_work_under_one_id_another_code(written, continued):
    again = epiroute.make_plan(continued.scenario, only=["milk"], iterations=1, workers=1)
    packs = [
        render_download(s, p, "pdf", site="D1")
        for s, p in ((written.scenario, written.plan), (continued.scenario, again))
    ]
    codes = [
        re.search(
            r"Version 1 \((\w+)\)", pdf_sheets(io.BytesIO(pack.content))["Trip D1-1 Monday 2026-03-02"]
        )[1]
        for pack in packs
    ]
    assert codes[0] != codes[1]


def test_the_cover_says_of_each_sheet_whether_it_stays_valid(continued, sheets):
    names = file_names(continued.scenario.site_by_id)
    for schedule, trip in continued.plan.trips():
        said = "Stays valid" if trip.change == "kept" else trip.change.upper()
        if not any(tell.site == schedule.site for tell in continued.plan.to_tell):
            said = ""
        edition = re.search(rf"Version {trip.version} (\(\w+\)), issued {trip.issued:%F %R}", sheets[trip.id])
        assert (
            " ".join(filter(None, [trip.id, said, f"version {trip.version} {edition[1]}"]))
            in sheets[names[schedule.site]]
        )


def test_a_trip_that_is_turned_back_has_only_the_way_home_from_where_it_is(continued, sheets):
    trip = trip_of(continued.plan, "V1-1")
    [leg] = trip.legs
    assert not trip.stops and leg.resumed
    rest = f"To V1 {leg.km - leg.resumed.km:.1f} km"
    parts = "No further call", "Leave V1 08:00 Behind you", rest, "The new way begins here", "Arrive at V1"
    assert in_order(sheets[trip.id], *parts)
    track = ElementTree.parse(continued.site_folder("V1") / "V1-1.gpx")
    start = track.find(".//{*}trkpt").attrib
    assert track.findtext("{*}wpt/{*}type") == "resumption"
    assert track.find("{*}wpt").attrib == start
    assert [float(start["lon"]), float(start["lat"])] != leg.line()[0].tolist()


def test_a_flagged_load_is_in_every_format(continued, sheets):
    assert trip_of(continued.plan, "D1-3").flagged == ("F-formula",)
    assert in_order(sheets["D1-3"], "LOAD FLAGGED", "F-formula (now infected)", "EXPOSED", "DO NOT UNLOAD")
    assert "Do not unload trip D1-3" in sheets["D1"] and "LOAD FLAGGED" in sheets["D1-changes"]
    folder = continued.folder
    for rows in (
        csv_rows(folder / "trips.csv"),
        xlsx_rows(folder / "schedule.xlsx", "Trips"),
        from_geopackage(folder, "legs"),
        from_geojson(folder, "legs"),
    ):
        assert {(row["trip"], row["flagged"]) for row in rows if row["flagged"]} == {("D1-3", "F-formula")}
        found = {(row["trip"], row["state"], row["change"], int(row["version"])) for row in rows}
        assert found == {(t.id, t.state, t.change, t.version) for _, t in continued.plan.trips()}


def test_tables_and_a_layer_say_whom_to_tell_and_what_is_past(continued):
    plan = continued.plan
    told = [(tell.vehicle, "yes" if tell.urgent else "no", tell.message) for tell in plan.to_tell]
    for rows in (
        xlsx_rows(continued.folder / "schedule.xlsx", "To tell"),
        from_geopackage(continued.folder, "to_tell"),
    ):
        assert [(row["vehicle"], row["urgent"], row["message"]) for row in rows] == told != []
    past = csv_rows(continued.folder / "past.csv")
    assert [(row["farm"], row["presumed"]) for row in past] == [(call.farm, "yes") for call in plan.past]
    assert csv_rows(continued.site_folder("D1") / "past.csv") == [row for row in past if row["site"] == "D1"]
    calls = csv_rows(continued.folder / "schedule.csv")
    assert {(row["arrive"] < "2026-03-02 08:06", row["behind"]) for row in calls} == {
        (True, "yes"),
        (False, "no"),
    }


def test_each_site_with_a_change_gets_one_page_of_its_own(continued, sheets):
    names = file_names(continued.scenario.site_by_id)
    paths = list(continued.folder.glob("sites/*/*-changes.pdf"))
    assert {path.parent.name for path in paths} == {names[tell.site] for tell in continued.plan.to_tell}
    assert {len(PdfReader(path).pages) for path in paths} == {1}
    for tell in continued.plan.to_tell:
        assert tell.message in sheets[f"{names[tell.site]}-changes"]
    download = render_download(continued.scenario, continued.plan, "pdf", site="D1")
    first, cover, *_ = pdf_sheets(io.BytesIO(download.content)).values()
    assert (first, cover) == (sheets["D1-changes"], sheets["D1"])


@pytest.mark.parametrize(("urgent", "pages"), [(3, 1), (40, 2)])
def test_a_long_list_of_changes_loses_no_message(continued, tmp_path, urgent, pages):
    tells = [
        Tell(site="D1", vehicle=f"T{n}", urgent=n >= 60 - urgent, message=f"Say <b>{n}</b> now.", kind="milk")
        for n in range(60)
    ]
    plan = continued.plan.model_copy(update={"to_tell": tuple(tells)})
    epiroute.write_plan(continued.scenario, plan, tmp_path, formats=["pdf"])
    assert len(PdfReader(tmp_path / "sites/D1/D1-changes.pdf").pages) == pages
    texts = sheets_in(tmp_path)
    listed, moved = (re.findall(r"Say <b>(\d+)</b>", texts[name]) for name in ("D1-changes", "D1"))
    assert list(map(int, listed + moved)) == [*range(60 - urgent, 60), *range(60 - urgent)]
    assert len(listed) >= urgent
    assert f"NOT ON THIS PAGE: {len(moved)} more drivers" in texts["D1-changes"]


def test_no_file_of_a_finished_or_withdrawn_trip_is_left(written, tmp_path):
    folder = shutil.copytree(written.folder, tmp_path / "plan")
    path = write_country(tmp_path)
    add_cases(tmp_path, "F-rich")
    plan = go_on(epiroute.load_scenario(path), written.plan, "23:00", folder)
    assert [each.trip for each in plan.withdrawn] == ["v1-2"]
    site = file_names(written.scenario.site_by_id)["v1"]
    assert in_order(sheets_in(folder)[f"{site}-changes"], "CALLED OFF", "v1-2", plan.withdrawn[0].message)
    assert not list(folder.rglob("*.gpx")) and not (folder / "sites/R1").exists()


def test_a_trip_gets_home_although_its_farm_has_left_the_register(written, tmp_path):
    inputs = read_inputs(written.path)
    scenario = assemble(replace(inputs, farms=tuple(farm for farm in inputs.farms if farm.id != "F-doubt")))
    plan = epiroute.make_plan(scenario, after=written.plan, now="09:00", iterations=1, workers=1)
    epiroute.write_plan(scenario, plan, tmp_path, formats=["all"])
    assert in_order(sheets_in(tmp_path)["con-1"], "F-doubt", "Arrive at con")


def test_the_drivers_of_a_site_that_has_left_the_scenario_are_still_told(written, tmp_path):
    inputs = read_inputs(written.path)
    farms = tuple(replace(farm, vet="V1") if farm.vet == "v1" else farm for farm in inputs.farms)
    scenario = assemble(replace(inputs, farms=farms, sites=tuple(s for s in inputs.sites if s.id != "v1")))
    plan = epiroute.make_plan(scenario, after=written.plan, now="09:00", iterations=1, workers=1)
    epiroute.write_plan(scenario, plan, tmp_path, formats=["all"])
    site = file_names(written.scenario.site_by_id)["v1"]
    assert in_order(sheets_in(tmp_path)[f"{site}-changes"], "CALLED OFF", "v1-2")


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failure_at_any_point_leaves_the_plan_that_after_names(written, tmp_path, monkeypatch, failure):
    folder = tmp_path / "plan"
    epiroute.write_plan(written.scenario, written.plan, folder, formats=["gpx"])
    before = files_in(folder)
    words = ["plan", written.path, "--after", folder / "plan.json", "--out", folder, "--now", "17:40"]
    words += ["--formats", "gpx", "--iterations", "1", "--workers", "1"]
    monkeypatch.setattr(sys, "argv", ["epiroute", *map(str, words)])
    real = Path.replace
    for failing in count():
        moves = count()

        def move(source, target, moves=moves, failing=failing):
            if folder in source.parents and next(moves) == failing:
                raise failure
            moved = real(source, target)
            assert read_plan(folder / "plan.json").number in (1, 2)  # As a power cut would leave it.
            return moved

        monkeypatch.setattr(Path, "replace", move)
        with pytest.raises(SystemExit) as ended:
            main()
        if ended.value.code not in (2, 130):
            break
        assert files_in(folder) == before
    assert failing > len(before)
    assert read_plan(folder / "plan.json").number == 2
