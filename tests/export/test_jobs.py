"""Every job goes into every format, also one from [jobs.NAME] with a name that is made to do harm."""

import io
import json
from dataclasses import replace

import pyogrio.raw
import pytest

import epiroute
from epiroute.export.formats import files_of
from epiroute.export.symbols import job_colours
from epiroute.export.view import view_plan
from tests.browser import browser, pseudo_faults, tab  # noqa: F401
from tests.export.reading import csv_rows, pdf_sheets, xlsx_rows
from tests.poultry import District, at, calls_of, trips_of

OWN = '../<b>=1+1 "ü $^$'
JOBS = {
    OWN: {"shape": "delivery", "site_kind": "mill", "unit": "bales", "capacity": 50},
    "constructor": {"shape": "collection", "site_kind": "other", "unit": "t"},
    "eggs": {"licensed": True},
    "slaughter": {"licensed": True},
    "vaccination": {},
    "culling": {},
}


@pytest.fixture(scope="module")
def district(tmp_path_factory):
    district = District(tmp_path_factory.mktemp("jobs"))
    district.change("X", animals=10_000, rendering="R")
    district.farm("Q", 2, animals=4000, vet="V")
    for name, km in {"S": 6, "F": 14, "G": 17, "BIG": 22}.items():
        district.farm(name, km, animals=3000)
    for km, (name, kind) in enumerate(
        {"V": "vet", "M": "mill", "P": "packer", "C": "crew", "R": "rendering", "O": "other"}.items(), 12
    ):
        district.site(name, km, kind)
    district.site("A", 8, "abattoir", designated=True)
    district.vehicle("R-truck", "R", capacity=6000)
    district.order("feed", "F", 6000, due=at(2, 5, 10))
    district.order("feed", "G", 4000)
    district.order("feed", "BIG", 54_000)
    district.order("eggs", "S", 30_000)
    district.order("slaughter", "S")
    district.order(OWN, "G", 20)
    district.order("constructor", "G", 2.5)
    return district


@pytest.fixture(scope="module")
def written(district, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    plan = district.plan(jobs=JOBS)
    paths = epiroute.write_plan(district.scenario(jobs=JOBS), plan, out, formats=["all"])
    return plan, out, paths


def pack(written, name):
    return list(pdf_sheets(written[1] / "sites" / name[0] / f"{name}.pdf").values())


def test_the_jobs_of_one_site_do_not_overwrite_each_other(district, written):
    plan, out, paths = written
    assert all(path.resolve().is_relative_to(out.resolve()) for path in paths)
    assert "Farm visits" in pack(written, "V")[0]
    assert "Vaccination" in pack(written, "V.vaccination")[0]
    (own,) = (out / "sites/M").glob("M.*.pdf")
    assert "20 bales" in pack(written, own.stem)[1]
    for rows in (csv_rows(out / "sites/V/trips.csv"), xlsx_rows(out / "sites/V/schedule.xlsx", "Trips")):
        assert {row["kind"] for row in rows} == {"vet", "vaccination"}
    assert len(list(out.glob("sites/*/*.gpx"))) == len(list(plan.trips()))


def test_a_mills_pack_is_made_for_feed(written):
    cover, *sheets = pack(written, "M")
    assert "Feed delivery" in cover and "64,000 kg in all" in cover
    (shared,) = (sheet for sheet in sheets if "Load 10,000 kg in all at M" in sheet)
    assert "left on board" in shared and "then empty" in shared and "LATE 05:10" in shared
    assert [sum(f"BIG, part {part} of 3" in sheet for sheet in sheets) for part in (1, 2, 3)] == [1, 1, 1]
    text = " ".join([cover, *sheets]).lower()
    assert not any(word in text for word in ("milk", "tanker", "dairy", "collect", "unload at m"))


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("P", ["Egg collection", "+ 30,000 eggs", "Loads from the zones may be moved only under licence"]),
        ("A", ["Keep the load sealed", "LICENCE NEEDED", "A is designated for loads", "3,000 animals"]),
        ("V.vaccination", ["4,000 animals", "takes 3 h 00 min"]),
        ("C", ["X is infected. Clean and disinfect the team", "before you leave X", "Due", "23:59 03 Mar"]),
        ("R", ["Culling at X ends on Mon", "load 1 of 2", "Drive empty from R", "Cleaned and disinfected"]),
    ],
)
def test_each_sheet_tells_its_own_work(written, name, phrases):
    sheet = pack(written, name)[1]
    assert [phrase for phrase in phrases if phrase not in sheet] == []


def test_a_continued_plan_counts_the_loads_that_are_done(district, written, tmp_path):
    first, second = trips_of(written[0], "carcass")
    plan = district.plan(after=written[0], now=first.end, jobs=JOBS)
    epiroute.write_plan(district.scenario(jobs=JOBS), plan, tmp_path, formats=["gpx"])
    assert "load 2 of 2" in (tmp_path / f"sites/R/{second.id}.gpx").read_text("utf-8")


def test_a_sheet_under_way_says_what_is_not_to_be_unloaded(district, written, monkeypatch):
    for farm, now, site, said, unsaid in (
        ("G", at(2, 5, 15), "M", "Keep 4,000 kg on board", "LOAD FEED"),
        ("S", at(2, 9, 10), "A", "DO NOT UNLOAD at A", "Unload only there"),
    ):
        with monkeypatch.context() as patch:
            patch.setitem(district.farms, farm, replace(district.farms[farm], status="infected"))
            plan = district.plan(after=written[0], now=now, jobs=JOBS)
            view = view_plan(district.scenario(jobs=JOBS), plan, site=site)
        sheets = pdf_sheets(io.BytesIO(dict(files_of("pdf", view))[f"sites/{site}/{site}.pdf"]))
        sheet = sheets[f"Trip {site}-1 Monday 2026-03-02"]
        assert said in sheet and unsaid not in sheet


def test_tables_and_layers_hold_the_orders(written):
    plan, out, _ = written
    stops = [
        each["properties"] for each in json.loads((out / "geojson/stops.geojson").read_bytes())["features"]
    ]
    for rows in (csv_rows(out / "schedule.csv"), xlsx_rows(out / "schedule.xlsx", "Schedule"), stops):
        (late,) = (row for row in rows if row["late"] == "yes")
        assert (late["farm"], float(late["amount"]), late["unit"], late["split"]) == ("F", 6000, "kg", "no")
        assert "05:10" in str(late["due"]) and not late["load_l"]
        assert {row["kind"] for row in rows} == set(plan.kinds) - {"milk"}
    meta, *_, columns = pyogrio.raw.read(out / "plan.gpkg", layer="farms")
    farms = dict(zip(meta["fields"], columns, strict=True))
    assert f"{OWN}: 20 bales, any mill" in farms["orders"][list(farms["id"]).index("G")]
    (styles,) = pyogrio.raw.read(out / "plan.gpkg", layer="layer_styles", columns=["styleQML"])[3]
    for label in ("Eggs", "Packer", "Vaccination", "Other", "Other farm"):
        assert f'label="{label}"' in "".join(styles)
    (own,) = trips_of(plan, OWN)
    assert "<type>../&lt;b&gt;=1+1" in (out / f"sites/M/{own.id}.gpx").read_text("utf-8")


def test_a_call_in_quarantine_for_one_job_is_told_on_the_sheet_of_another(district, written):
    plan = written[0]
    (visit,) = trips_of(plan, "vet")
    (vaccination,) = trips_of(plan, "vaccination")
    in_free_zone = vaccination.model_copy(
        update={"stops": (vaccination.stops[0].model_copy(update={"zone": "free"}),)}
    )
    schedules = [
        each.model_copy(update={"trips": (in_free_zone,)}) if each.kind == "vaccination" else each
        for each in plan.schedules
    ]
    view = view_plan(district.scenario(jobs=JOBS), plan.model_copy(update={"schedules": tuple(schedules)}))
    assert view.dirty_to_clean["V", vaccination.id].dirty == visit.stops[0]


def test_every_job_has_its_own_colour(district):
    more = {f"job{number}": {"shape": "haul", "site_kind": "store"} for number in range(20)}
    scenario = district.scenario(jobs=JOBS | more)
    assert len(set(job_colours(scenario).values())) == len(scenario.jobs)


def test_the_map_page_shows_every_job(written, tab):  # noqa: F811
    plan, out, _ = written
    page = tab.page
    page.goto((out / "map.html").as_uri())
    legend = page.locator(".legend").text_content()
    assert all(words in legend for words in ("Packer", "Egg trip", "Culling trip", OWN))
    assert page.locator("b").count() == 0
    (culling,) = calls_of(plan, "culling")
    assert f"{culling.leave:%H:%M}" in page.locator(".finishes .tile", has_text="Culling").inner_text()
    page.locator(".trip", has_text="LATE at F").locator("button").click()
    steps = page.locator(".steps").inner_text()
    assert "Load 10,000 kg in all" in steps and "Unload 6,000 kg" in steps and "05:10: LATE" in steps
    page.locator("[data-key=site]").select_option(label="V (all jobs)")
    page.locator(".trip", has_text="LATE at F").wait_for(state="detached")
    assert page.locator(".trip").count() == len(trips_of(plan, "vet")) + len(trips_of(plan, "vaccination"))

    names = [*JOBS, "other", "R-truck", "BIG", "kg", "bales"]
    page.goto(f"{page.url}?language=en-XA")
    page.locator(".trip", has_text="kg").locator("button").first.click()
    assert pseudo_faults(page, names) == []
    page.locator(".steps button").nth(1).click()
    assert pseudo_faults(page, names) == []


def test_a_site_that_no_job_uses_is_drawn(tmp_path, tab):  # noqa: F811
    district = District(tmp_path)
    district.site("P", 2, "packer")
    epiroute.write_plan(district.scenario(), district.plan(), tmp_path / "out", formats=["html", "png"])
    tab.page.goto((tmp_path / "out/map.html").as_uri())
    assert "Packer" in tab.page.locator(".legend").text_content()
