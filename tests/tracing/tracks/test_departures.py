import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import epiroute
from tests.browser import pseudo_faults
from tests.maps import lon_lat
from tests.tracing.tracks.logs import SETTINGS, fixes, written

SITE = (8000, 0)
OUT = [(4000, 0), 15]
IN = [(2000, 0), 15]
CLEAN = [(3000, 0), 30]
SCHEMA = Path(__file__).parents[3] / "docs" / "schemas" / "tracks.schema.json"


@pytest.fixture
def plan(county):
    plan = epiroute.make_plan(county.scenario(**SETTINGS), only=["vet"])
    assert [stop.farm for stop in plan.schedules[0].trips[0].stops] == ["in", "out"]
    return plan


def findings(world, plan, rows):
    found = epiroute.check_tracks(world.scenario(**SETTINGS), written(world, rows), plan=plan)
    return [(each.kind, *each.farms) for trip in found.trips for each in trip.findings]


@pytest.mark.parametrize(
    ("way", "meant"),
    [
        ([*IN, *CLEAN, *OUT, SITE], []),
        ([*OUT, *IN, *CLEAN, SITE], []),
        ([*IN, *CLEAN, SITE], [("skipped-farm", "out")]),
        ([*OUT, SITE], [("skipped-farm", "in")]),
        ([*IN, (3000, 0), 2, *OUT, SITE], [("no-disinfection",)]),
        ([*IN, *CLEAN, *OUT, (6000, 40), 9, SITE], [("unplanned-call", "other")]),
        (
            [*IN, *CLEAN, *OUT, (5000, 0), (5000, 1500), (2000, 1500), (2600, 1500), 20, SITE],
            [("quarantine-entry",)],
        ),
        ([*IN, *CLEAN, (4000, 250), 15, SITE], [("not-seen", "out")]),
        ([*IN, *CLEAN], [("not-seen", "out")]),
    ],
)
def test_each_departure_from_the_plan_is_listed(county, plan, way, meant):
    assert findings(county, plan, fixes(SITE, *way)) == meant


def test_what_a_gap_hides_is_no_departure(county, plan):
    rows = fixes(SITE, *IN, *CLEAN, *OUT, SITE)
    kinds = {kind for kind, *_ in findings(county, plan, np.vstack([rows[:76], rows[-15:]]))}
    assert kinds == {"not-seen"}
    assert findings(county, plan, rows[165:]) == [("not-seen", "in")]


def test_a_call_on_the_border_does_not_prove_a_disinfection(county):
    county.farms[1] |= dict(zip(("lon", "lat"), lon_lat((2920, 0)), strict=True))
    plan = epiroute.make_plan(county.scenario(**SETTINGS), only=["vet"])
    assert findings(county, plan, fixes(SITE, (2920, 0), 15, *OUT, SITE)) == [("not-seen",)]


def test_a_trip_that_lies_ahead_has_no_findings(county, plan):
    log = written(county, fixes(SITE, 30, start="06:00"))
    found = epiroute.check_tracks(county.scenario(**SETTINGS), log, plan=plan)
    assert (found.trips, found.trips_without_log[0]) == ((), "V-1")


@pytest.fixture
def tracks(county, plan, run):
    def tracks(way, *options):
        (county.folder / "plan.json").write_text(plan.to_json())
        log = written(county, fixes(SITE, *way, start="08:20"), "V-1")
        return run("tracks", county.write(**SETTINGS), log, "--plan", county.folder, *options)

    return tracks


def replanned(world, plan):
    scenario = world.scenario(calls="calls.csv", **SETTINGS)
    return epiroute.make_plan(scenario, only=["vet"], after=plan, now="12:00")


def test_a_replan_takes_the_rows_for_its_planned_calls(county, plan, tracks):
    status, printed, _ = tracks(
        [*IN, *CLEAN, SITE], "--out", county.folder / "calls.csv", "--missed", "--json"
    )
    assert status == 0
    jsonschema.validate(json.loads(printed), json.loads(SCHEMA.read_text()))
    later = replanned(county, plan)
    assert [(c.farm, c.trip, f"{c.arrive:%H:%M}", c.presumed) for c in later.past] == [
        ("in", "V-1", "08:30", False)
    ]
    assert [call.farm for call in later.memory.missed] == ["out"]


def test_a_call_at_one_of_two_farms_stays_presumed(county, plan, tracks):
    county.farm("next", (4000, 30))
    _, printed, warned = tracks([*IN, *CLEAN, *OUT, SITE], "--out", county.folder / "calls.csv", "--missed")
    assert "one of these two: out or next" in printed
    assert "which-farm" in warned
    assert [(call.farm, call.presumed) for call in replanned(county, plan).past] == [
        ("in", False),
        ("out", True),
    ]


def test_out_loses_no_row_of_an_earlier_record(county, tracks):
    out = county.folder / "calls.csv"
    assert tracks([(2000, 0), 8], "--out", out)[0] == tracks([*IN, *OUT], "--out", out)[0] == 0
    before = out.read_bytes()
    status, _, error = tracks(IN, "--out", out)
    assert (status, "1 row of it would be lost" in error, out.read_bytes()) == (2, True, before)


def test_the_page_shows_departures_and_keeps_names_as_text(county, tracks, tab):
    county.farm("<img src=x>", (7000, 0))
    page = county.folder / "tracks.html"
    assert tracks([*IN, *OUT, (7000, 0), 9.7, SITE], "--page", page)[0] == 0
    tab.page.goto(page.as_uri())
    tab.page.get_by_role("button", name="V/1").click()
    assert tab.page.locator("strong.departure, strong.departure + [lang=en]").all_inner_texts() == [
        "Exit with no halt to disinfect",
        "It left quarantine with no halt to disinfect.",
        "Unplanned call",
        "Unplanned call at <img src=x>, for 10 minutes.",
    ]
    assert tab.page.locator(".pin").count() == 4

    tab.page.goto(f"{page.as_uri()}?language=en-XA")
    day = tab.page.get_by_role("button", name="V/1")
    day.wait_for()
    assert pseudo_faults(tab.page) == []
    day.click()
    assert pseudo_faults(tab.page, ["<img src=x>", "in", "out"]) == []
