import datetime
import io
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import PureWindowsPath

import pytest
from pypdf import PdfReader

import epiroute
from epiroute.errors import InputError
from epiroute.export.download import _zipped, render_download
from epiroute.export.formats import FORMATS, check_formats
from epiroute.export.names import file_names
from epiroute.plan import plan_fingerprint
from epiroute.progress import silent
from tests.export.country import PRACTICES, write_country, write_table
from tests.export.reading import pdf_sheets


def text_of(path):
    if path.suffix == ".pdf":
        return " ".join(pdf_sheets(path).values())
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return book.read("xl/sharedStrings.xml").decode()
    return path.read_text(encoding="utf-8")


def run(*arguments):
    command = [sys.executable, "-m", "epiroute", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def test_a_sites_folder_names_no_other_sites_farms(written):
    farms = [farm for farm in written.scenario.farms if farm.id.startswith("F-")]
    for schedule in written.plan.schedules:
        own = {farm.id for farm in farms if schedule.site in (farm.vet, farm.dairy, farm.rendering)}
        files = list(written.site_folder(schedule.site).iterdir())
        assert {path.suffix for path in files} == {".pdf", ".gpx", ".xlsx", ".csv"}
        text = " ".join(map(text_of, files))
        assert {farm.id for farm in farms if farm.id in text or farm.name in text} == own


def test_files_stay_inside_the_folder_under_names_that_windows_tells_apart(written):
    assert {path.name for path in written.root.iterdir()} == {"input", "plan"}
    assert all(path.resolve().is_relative_to(written.folder.resolve()) for path in written.paths)
    assert len({str(path).lower() for path in written.paths}) == len(written.paths)
    assert len({written.site_folder(site).name.lower() for site in PRACTICES}) == len(PRACTICES)


@pytest.mark.parametrize(
    "id", ["..", "a/b", "a\\b", "C:", "NUL", "com1", "a.", "a ", "-rf", "x" * 300, "", "a?*"]
)
def test_an_unsafe_id_gets_a_safe_name_of_its_own(id):
    names = file_names([id, "a_b", "a_"])
    assert len({name.casefold() for name in names.values()}) == 3
    assert PureWindowsPath(names[id]).parts == (names[id],)
    assert not set(names[id]) & set('<>:"/\\|?*. ') and "~" in names[id] and len(names[id]) < 64


def test_plain_ids_are_their_own_names():
    assert file_names(["V01", "Ферма-1"]) == {"V01": "V01", "Ферма-1": "Ферма-1"}


def test_one_plan_gives_the_same_bytes_each_time_and_reports_progress(written, tmp_path):
    phases = set()
    stored = epiroute.read_plan(written.folder / "plan.json")
    paths = epiroute.write_plan(
        written.scenario, stored, tmp_path, formats=["all"], progress=lambda phase, *_: phases.add(phase)
    )
    for again, first in zip(paths, written.paths, strict=True):
        assert again.read_bytes() == first.read_bytes(), again
    assert len(phases) >= len(FORMATS) - 1


def test_a_plan_with_no_trips_and_no_zones_is_written_in_all_formats(tmp_path):
    path = write_country(tmp_path)
    path.write_text(path.read_text().replace('outbreaks = "cases.csv"', ""))
    write_table(tmp_path / "farms.csv", [((100, 20), {"id": "F1"})])
    scenario = epiroute.load_scenario(path)
    paths = epiroute.write_plan(scenario, epiroute.make_plan(scenario), tmp_path / "plan", formats=["all"])
    assert {"plan.gpkg", "overview.png", "schedule.xlsx", "zones.geojson"} <= {path.name for path in paths}
    assert not (tmp_path / "plan/sites").exists()


def test_a_trip_of_no_length_is_written_in_all_formats(tmp_path):
    path = write_country(tmp_path)
    write_table(tmp_path / "farms.csv", [((20, 1000), {"id": "F1", "dairy": "D1", "milk_l": 5})])
    scenario = epiroute.load_scenario(path)
    epiroute.write_plan(scenario, epiroute.make_plan(scenario), tmp_path, formats=["all"])
    assert "Arrive at F1, which is here too" in text_of(tmp_path / "sites/D1/D1.pdf")


def test_formats_are_checked_with_a_suggestion():
    assert check_formats("PDF, json,pdf") == ("json", "pdf")
    with pytest.raises(InputError, match=r'"gpgk" is not a format\. Did you mean "gpkg"'):
        check_formats(["gpgk"])


def test_the_default_formats_load_no_library_of_the_others(written, tmp_path):
    script = (
        "import sys, epiroute as e; a = sys.argv;"
        "e.write_plan(e.load_scenario(a[1]), e.read_plan(a[2]), a[3]);"
        "print(*{'matplotlib', 'uharfbuzz', 'xlsxwriter', 'pyogrio'} & sys.modules.keys())"
    )
    arguments = written.path, written.folder / "plan.json", tmp_path
    assert subprocess.check_output([sys.executable, "-c", script, *arguments]).strip() == b""


def test_a_plan_for_another_situation_is_refused_and_nothing_is_written(written, tmp_path):
    farms = (replace(written.scenario.farms[-1], status="suspected"), *written.scenario.farms[:-1])
    with pytest.raises(InputError, match="another situation"):
        epiroute.write_plan(replace(written.scenario, farms=farms), written.plan, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda trips: [trips[0], trips[0]], "twice"),
        (lambda trips: [trips[0].model_copy(update={"legs": ()})], "do not belong together"),
        (lambda trips: [_calling_at(trips[0], "F-new")], "does not hold"),
        (lambda trips: [_calling_at(trips[0], "F-nowhere")], "has no position"),
    ],
)
def test_a_plan_that_was_edited_to_nonsense_is_refused(written, tmp_path, edit, fault):
    schedule = written.plan.schedules[0]
    edited = written.plan.model_copy(
        update={"schedules": (schedule.model_copy(update={"trips": tuple(edit(schedule.trips))}),)}
    )
    with pytest.raises(InputError, match=fault):
        epiroute.write_plan(written.scenario, edited, tmp_path, formats=["gpx"])


def _calling_at(trip, farm):
    return trip.model_copy(
        update={"stops": tuple(stop.model_copy(update={"farm": farm}) for stop in trip.stops)}
    )


def test_a_download_is_the_file_of_the_folder_or_a_zip_of_several(written):
    pack = render_download(written.scenario, written.plan, "pdf", site="D1")
    assert pack.name == f"D1-2026-03-02-{plan_fingerprint(written.plan)}.pdf"
    assert pack.content == (written.site_folder("D1") / "D1.pdf").read_bytes()
    everything = render_download(written.scenario, written.plan, "all", site="../x")
    with zipfile.ZipFile(io.BytesIO(everything.content)) as archive:
        assert set(archive.namelist()) == {path.name for path in written.site_folder("../x").iterdir()}
    assert render_download(written.scenario, written.plan, "xlsx").name.endswith(".xlsx")


@pytest.mark.parametrize(("format_name", "site"), [("pdf", "S1"), ("gpkg", "D1"), ("", None), ("doc", None)])
def test_a_download_that_does_not_exist_is_refused(written, format_name, site):
    with pytest.raises(InputError):
        render_download(written.scenario, written.plan, format_name, site=site)


def test_packs_can_be_made_in_several_threads_at_once(written):
    def pack(site):
        return render_download(written.scenario, written.plan, "pdf", site=site).content

    with ThreadPoolExecutor(4) as threads:
        for site, content in zip(PRACTICES, threads.map(pack, PRACTICES), strict=True):
            assert content == next(written.site_folder(site).glob("*.pdf")).read_bytes()


def test_export_takes_a_plans_folder_next_morning_on_a_scenario_with_no_date(tmp_path):
    yesterday = datetime.date.today() - datetime.timedelta(days=1)
    scenario = epiroute.load_scenario(write_country(tmp_path, f"date = {yesterday}"))
    epiroute.write_plan(
        scenario, epiroute.make_plan(scenario, only=["carcass"]), tmp_path / "plan", formats=[]
    )
    done = run("export", write_country(tmp_path, ""), tmp_path / "plan", "--formats", "pdf")
    assert done.returncode == 0, done.stderr
    assert "Warning (earlier-plan)" in done.stderr and "Drawing route sheets" in done.stderr
    assert f"issued {yesterday}" in PdfReader(tmp_path / "plan/sites/R1/R1.pdf").pages[1].extract_text()


def test_export_refuses_another_days_plan_where_the_scenario_sets_a_date(written, tmp_path):
    done = run(
        "export",
        write_country(tmp_path, "date = 2026-03-03"),
        written.folder / "plan.json",
        "--out",
        tmp_path / "out",
    )
    assert done.returncode == 2 and "another situation" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_zip_is_dated_like_its_plan_so_that_it_has_the_same_bytes_at_any_time(written):
    download = render_download(written.scenario, written.plan, "csv")
    entries = zipfile.ZipFile(io.BytesIO(download.content)).infolist()
    assert {datetime.datetime(*each.date_time) for each in entries} == {written.plan.starts}
    assert {each.compress_type for each in entries} == {zipfile.ZIP_DEFLATED}


@pytest.mark.parametrize(("year", "stored"), [(1967, 1980), (2200, 2107)])
def test_a_plan_of_a_year_that_a_zip_cannot_hold_is_still_packed(year, stored):
    content = _zipped({"a.csv": b""}, datetime.datetime(year, 10, 25), silent)
    assert zipfile.ZipFile(io.BytesIO(content)).getinfo("a.csv").date_time[0] == stored
