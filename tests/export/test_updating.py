"""A folder that is written again and again: what is kept, what is cut short, and what a stop leaves."""

import io
import random
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import epiroute
from epiroute.errors import InputError
from epiroute.export import children, export_plan, render_download, site_files, workers
from epiroute.export.excerpt import map_bounds
from epiroute.export.formats import files_of
from epiroute.export.frame import Frame
from epiroute.export.sheets import sheet, trip_map
from epiroute.export.sheets.flow import WIDTH
from epiroute.export.view import view_plan
from epiroute.plan import encode_line
from tests.export.country import lon_lat, write_map, write_table
from tests.export.reading import pdf_sheets

FORMATS = ["pdf", "gpx"]
EAST_M = {"A": 0, "B": 30_000, "C": 60_000}
SHEETS_OF_DAY = "sheets-2026-03-02"


class Valley:
    """Three practices, far apart on one road. Each has one team, which visits one of its two farms a day."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        across = range(0, 66_001, 1000)
        ways = [([(x, y) for x in across], {"highway": "tertiary", "name": f"Row {y}"}) for y in (0, 1000)]
        ways += [([(x, 0), (x, 1000)], {"highway": "unclassified"}) for x in across]
        write_map(folder / "roads.osm", ways)
        self.settings = {"date": "2026-03-02", "vets.visit_hours": 6}
        self.farms = {f"{site}{number}": {} for site in EAST_M for number in (1, 2)}
        self.sites = {site: {} for site in EAST_M}
        self.cases = [(2000, 1500)]
        self.closed = []

    def load(self):
        folder = self.folder
        farms = [
            ((EAST_M[id[0]] + 1500 * int(id[1]), 20), {"id": id, "vet": id[0], **cells})
            for id, cells in self.farms.items()
        ]
        write_table(folder / "farms.csv", farms)
        sites = [
            ((EAST_M[id] + 300, 20), {"id": id, "kind": "vet", **cells}) for id, cells in self.sites.items()
        ]
        write_table(folder / "sites.csv", sites)
        write_table(folder / "cases.csv", [(at, {"status": "infected"}) for at in self.cases])
        files = {"roads": "roads.osm", "farms": "farms.csv", "sites": "sites.csv", "outbreaks": "cases.csv"}
        if self.closed:
            write_table(folder / "closures.csv", [(at, {"name": f"At {at[0]}"}) for at in self.closed])
            files["closures"] = "closures.csv"
        lines = [f'{key} = "{name}"' for key, name in files.items()]
        lines += [f"{key} = {value}" for key, value in self.settings.items()]
        lines.append("zones = { quarantine_km = 1, surveillance_km = 2 }")
        (folder / "scenario.toml").write_text("\n".join(lines), encoding="utf-8")
        return epiroute.load_scenario(folder / "scenario.toml")

    def plan(self, **options):
        scenario = self.load()
        return scenario, epiroute.make_plan(scenario, iterations=1, workers=1, **options)


@pytest.fixture
def valley(tmp_path):
    return Valley(tmp_path / "input")


@pytest.fixture
def drawn(monkeypatch):
    """The site of each pack that is drawn in this process."""
    sites = []

    def noting(format_name, view):
        if format_name == "pdf":
            sites.append(view.sites[0].site.id)
        return files_of(format_name, view)

    monkeypatch.setattr(workers, "files_of", noting)
    return sites


def held(folder):
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if not name.startswith(".epiroute")}


def text_of(pdf):
    return " ".join(" ".join(pdf_sheets(pdf).values()).split())


def test_a_folder_written_step_by_step_equals_a_fresh_export(valley, tmp_path):
    chance = random.Random(21)
    options = {"formats": FORMATS}

    def site():
        return chance.choice(list(EAST_M))

    edits = [
        lambda: valley.farms[f"{site()}2"].update(phone="0123", notes="Dog"),
        lambda: valley.farms[f"{site()}1"].update(status="infected"),
        lambda: valley.sites[site()].update(name="New name", language="en-XA"),
        lambda: valley.cases.append(
            (EAST_M[site()] + 1000, -2300)
        ),  # It shows on a map, and changes no trip.
        lambda: valley.closed.append((EAST_M[site()] + 1000, 300)),
        lambda: valley.settings.update(units='"imperial"', crisis_phone='"112"'),
        lambda: options.update(days=1),
    ]
    chance.shuffle(edits)
    scenario, plan = valley.plan()
    export_plan(scenario, plan, tmp_path / "plan", **options)
    kept = 0
    for step, edit in enumerate(edits):
        before = held(tmp_path / "plan")
        edit()
        scenario, plan = valley.plan(after=plan, now=f"{7 + step:02}:30")
        exported = export_plan(scenario, plan, tmp_path / "plan", **options)
        export_plan(scenario, plan, tmp_path / f"fresh-{step}", **options)
        fresh = held(tmp_path / f"fresh-{step}")
        assert held(tmp_path / "plan") == fresh
        changed = {name.split("/")[1] for name in fresh if ".pdf" in name and fresh[name] != before.get(name)}
        assert set(exported.to_print) == changed != set()
        kept += exported.packs_kept
    assert kept >= len(edits)


def test_a_far_case_leaves_a_pack_untouched_while_its_trip_is_driven(valley, tmp_path, drawn):
    valley.farms["A1"]["status"] = "suspected"
    scenario, first = valley.plan()
    export_plan(scenario, first, tmp_path, formats=FORMATS)
    files = list((tmp_path / "sites/A").iterdir())
    stamps = [(path.stat().st_ino, path.stat().st_mtime_ns) for path in files]
    valley.farms["C2"]["status"] = "infected"
    scenario, plan = valley.plan(after=first, now="11:00")
    drawn.clear()
    exported = export_plan(scenario, plan, tmp_path, formats=FORMATS)
    assert drawn == ["C"]
    assert (exported.packs, exported.packs_kept, exported.to_print) == (3, 2, ("C",))
    assert [(path.stat().st_ino, path.stat().st_mtime_ns) for path in files] == stamps

    # A plan without sheets takes them out of sight, and the next export has them back.
    _, plan = valley.plan(after=plan, now="11:30")
    epiroute.write_plan(scenario, plan, tmp_path, formats=["json"])
    assert not list(tmp_path.rglob("*.pdf"))
    assert export_plan(scenario, plan, tmp_path, formats=FORMATS).to_print == ("C",)
    assert drawn == ["C", "C"]


def test_a_pack_is_made_again_if_it_was_edited_or_deleted_or_a_catalogue_changed(
    valley, tmp_path, drawn, monkeypatch
):
    monkeypatch.setenv("EPIROUTE_LANGUAGES", str(valley.folder / "languages"))
    scenario, plan = valley.plan()
    folder = tmp_path / "plan"
    export_plan(scenario, plan, folder, formats=["pdf"], days=1)
    before = held(folder)
    (folder / "sites/A/A.pdf").write_bytes(b"mine")
    (folder / "sites/B/B.pdf").unlink()
    drawn.clear()
    export_plan(scenario, plan, folder, formats=["pdf"], days=1)
    assert drawn == ["A", "B"]
    assert held(folder) == before | {"kept/sites/A/A.pdf": b"mine"}
    (valley.folder / "languages").mkdir()
    (valley.folder / "languages/nl.po").write_text("", encoding="utf-8")
    assert export_plan(scenario, plan, folder, formats=["pdf"], days=1).to_print == ()
    assert drawn == ["A", "B", "A", "B", "C"]


@pytest.mark.parametrize("name", ["fleet", "continued"])
def test_a_sites_excerpt_gives_all_that_the_whole_plan_would(request, name):
    written = request.getfixturevalue(name)
    view = view_plan(written.scenario, written.plan)
    for path, content in files_of("gpx", view):
        assert (written.folder / path).read_bytes() == content
    # Those with a vehicle under way, and the one whose trips have the most to say.
    sites = {each.site for each, trip in written.plan.trips() if trip.state == "under-way"} | {"D1"}
    for site in sites:
        [(path, content)] = files_of("pdf", replace(view, only_site=site))
        sheets = {title: text for title, text in pdf_sheets(io.BytesIO(content)).items() if "Trip" in title}
        assert sheets and sheets.items() <= pdf_sheets(written.folder / path).items()


def test_a_pack_that_is_cut_short_says_so_and_later_tracks_go(valley, tmp_path):
    scenario, plan = valley.plan()
    epiroute.write_plan(scenario, plan, tmp_path, formats=["gpx"], days=10**12)
    assert len(list(tmp_path.rglob("*.gpx"))) == 6
    assert export_plan(scenario, plan, tmp_path, formats=FORMATS, days=1).later_trips == 3
    assert {path.name for path in (tmp_path / "sites/B").iterdir()} == {"B.pdf", "B-1.gpx"}
    text = text_of(tmp_path / "sites/B/B.pdf")
    assert "1 later trip is not in this pack" in text and "Tuesday 2026-03-03" in text and "B-2" not in text
    download = render_download(scenario, plan, "gpx", days=1)
    assert download.name.endswith("-until-2026-03-02.zip")
    assert len(zipfile.ZipFile(io.BytesIO(download.content)).namelist()) == 3
    with pytest.raises(InputError, match="days: Give a whole number from 1"):
        epiroute.write_plan(scenario, plan, tmp_path, days=0)


def test_a_stop_leaves_one_plan_and_what_was_finished_is_not_drawn_again(
    valley, tmp_path, drawn, monkeypatch
):
    monkeypatch.setattr(site_files, "MOST_SHEETS_WAITED_FOR", 2)
    folder = tmp_path / "plan"
    scenario, plan = valley.plan()
    epiroute.write_plan(scenario, plan, folder, formats=FORMATS)
    earlier = held(folder)
    valley.settings["vets.visit_hours"] = 7
    scenario, plan = valley.plan()
    ready = []
    drawn.clear()

    def export(stop_at):
        def progress(*_):
            if len(drawn) == stop_at:
                raise KeyboardInterrupt

        export_plan(scenario, plan, folder, formats=["pdf"], progress=progress, on_first_day=ready.append)

    with pytest.raises(KeyboardInterrupt):
        export(stop_at=2)
    assert held(folder) == earlier and not ready
    drawn.clear()
    with pytest.raises(KeyboardInterrupt):
        export(stop_at=3)
    assert drawn == ["B", "C", "A"] and ready == [folder / SHEETS_OF_DAY]
    assert set(held(folder)) == {"plan.json", *(f"{SHEETS_OF_DAY}/{site}.pdf" for site in EAST_M)}
    assert epiroute.read_plan(folder / "plan.json") == plan
    assert "1 later trip is not in this pack" in text_of(folder / SHEETS_OF_DAY / "A.pdf")
    drawn.clear()
    export(stop_at=None)
    assert drawn == ["A", "B", "C"]
    assert len(list(folder.rglob("*.pdf"))) == 6 and "B-2" in text_of(folder / "sites/B/B.pdf")


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize("way", ["SPAWN", "FORK"])
def test_other_processes_make_the_same_bytes(valley, tmp_path, drawn, monkeypatch, way):
    if way == "FORK":
        if sys.platform != "linux":
            pytest.skip("Only Linux forks.")
        monkeypatch.setattr(workers, "can_fork", lambda: True)  # The test runner's threads only wait.
    valley.closed.append((1000, 300))
    scenario, plan = valley.plan()
    export_plan(scenario, plan, tmp_path / "here", formats=FORMATS)
    drawn.clear()
    monkeypatch.setattr(workers, f"_LEAST_SHEETS_A_{way}", 1)
    export_plan(scenario, plan, tmp_path / "there", formats=FORMATS, workers=2)
    assert len(drawn) == (way == "FORK")
    assert held(tmp_path / "there") == held(tmp_path / "here")


def test_a_process_that_dies_is_an_error_and_changes_nothing(valley, tmp_path, monkeypatch):
    scenario, plan = valley.plan()
    monkeypatch.setattr(workers, "_LEAST_SHEETS_A_SPAWN", 1)
    monkeypatch.setattr(children, "_START", "pass")
    with pytest.raises(InputError, match="has ended too soon"):
        export_plan(scenario, plan, tmp_path / "plan", formats=["pdf"], workers=2)
    assert held(tmp_path / "plan") == {}


@pytest.mark.parametrize("size_m", [(10, 10), (50_000, 10), (10, 50_000), (9000, 2400), (9000, 9000)])
def test_an_excerpt_reaches_as_far_as_a_sheets_map(written, size_m):
    line = np.array([lon_lat(0, 0), lon_lat(*size_m)])
    _, trip = next(written.plan.trips())
    leg = trip.legs[0].model_copy(update={"geometry": encode_line(line)})
    west, south, east, north = map_bounds(trip.model_copy(update={"legs": (leg,)}))
    least, most = sheet._MAP_HEIGHTS
    for height in (least - 60, most):  # The legend may take four lines.
        frame = Frame.fitted(line, WIDTH, height, trip_map._MARGIN)
        low, high = frame.on_page([(west, south), (east, north)])
        assert (low < 0).all() and (high > (WIDTH, height)).all()
