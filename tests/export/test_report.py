"""The situation report as a reader gets it: the command, the page and the PDF."""

import datetime
import json
import random
import re

import pytest
from pypdf import PdfReader

import epiroute
from tests.command_line import run  # noqa: F401
from tests.maps import World


@pytest.fixture
def world(tmp_path):
    world = World(tmp_path)
    world.road((0, 0), (20_000, 0))
    world.site("V", (12_000, 0))
    return world


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_the_command_writes_both_files_and_names_stay_text(world, run):  # noqa: F811
    world.farm("<b>Łąka</b> & Co", (0, 0), status="infected", confirmed="2026-03-01")
    world.farm("<script>", (1000, 0), vet="V")
    plan_path = world.folder / "plan.json"
    plan_path.write_text(world.plan().to_json(), "utf-8")
    world.case((20_000, 0))
    path = world.write()
    status, printed, _ = run("report", path, "--plan", plan_path, "--json")
    assert (status, json.loads(printed)["zones"][0]["planned"]) == (0, 1)
    assert not (world.folder / "report").exists()
    assert run("report", path, "--plan", plan_path)[0] == 0
    page = (world.folder / "report" / "report-2026-03-02.html").read_text("utf-8")
    assert "&lt;b&gt;Łąka&lt;/b&gt; &amp; Co" in page
    assert not re.search("<script| style=", page)
    pdf = " ".join(pages_of(world.folder / "report" / "report-2026-03-02.pdf"))
    assert "<b>Łąka</b> & Co" in pdf
    for text in (page, pdf):
        assert "The plan is outdated: the zones have changed" in text
        assert "1 with no date" in text


def test_with_no_case_and_no_plan_it_is_one_page(world):
    scenario = world.scenario()
    [page] = pages_of(epiroute.write_report(scenario, epiroute.make_report(scenario), world.folder)[1])
    assert "No case is confirmed." in page


def test_a_country_fits_on_two_pages_and_says_what_is_not_shown(world):
    chance = random.Random(0)
    for number in range(800):
        point = chance.uniform(0, 90_000), chance.uniform(0, 90_000)
        if number < 200:
            day = datetime.date(2026, 3, 1) - datetime.timedelta(number)
            world.case(point, confirmed=day, disinfected=day)
        else:
            world.farm(
                f"{number}-{'holding' * 20}", point, status=chance.choice(["", "contact", "suspected"])
            )
    scenario = world.scenario()
    report = epiroute.make_report(scenario)
    pages = pages_of(epiroute.write_report(scenario, report, world.folder)[1])
    text = " ".join(pages)
    hidden = int(re.search(r"Not shown: (\d+) more zones", text)[1])
    shown = len(re.findall(r"case\d+ (?:Quarantine|Surveillance) zone", text))
    assert (len(pages), shown + hidden, len(report.lifting)) == (2, 400, 400)
    assert "119 cases shown. Not shown: 81 before" in text


def test_contacts_former_cases_and_spared_farms_reach_the_sheets_and_layers(world):
    lifted = dict.fromkeys(("quarantine_lifted", "surveillance_lifted"), "2026-02-20")
    world.case((0, 0), confirmed="2026-01-01", disinfected="2026-01-02", **lifted)
    world.farm("traced", (15_000, 0), vet="V", status="contact")
    world.farm("spared", (16_000, 0), vet="V")
    scenario = world.scenario(vets={"zones": ["quarantine"]})
    out = world.folder / "out"
    epiroute.write_plan(scenario, epiroute.make_plan(scenario), out, formats=["pdf", "geojson"])
    sheets = " ".join(pages_of(out / "sites" / "V" / "V.pdf"))
    assert "traced may have had contact with an infected farm" in sheets
    assert "in a zone where no visits are planned spared" in sheets
    farms = json.loads(next(out.rglob("farms.geojson")).read_bytes())["features"]
    assert [farm["properties"]["symbol"] for farm in farms] == ["former", "contact", "other"]
