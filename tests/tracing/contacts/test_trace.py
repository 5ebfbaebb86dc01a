"""`epiroute trace` as an operator runs it."""

import datetime
import json
import sqlite3
from contextlib import closing

import openpyxl
import pytest

import epiroute
from epiroute.export.page import trace_page
from tests.browser import pseudo_faults
from tests.maps import warned

UNTIL = ("--until", "2026-03-02")


def reached(tracing, direction="forward"):
    return {chain.farm: chain for chain in getattr(tracing.traces[0], direction)}


@pytest.fixture
def village(world):
    world.road((0, 0), (6000, 0), (12_000, 0))
    world.case((0, 0))
    world.site("V", (12_000, 0))
    world.farm("007", (1000, 0), vet="V")
    world.farm("Ölhof", (2000, 0), vet="V")
    return world


def with_movements(world, rows, **settings):
    (world.folder / "moves.csv").write_text("\n".join(["from,to,date", *rows.split(";")]), "utf-8")
    return world.write(movements="moves.csv", **settings)


def test_json_alone_is_on_stdout_and_rows_that_are_lost_are_named(run, tmp_path):
    path = tmp_path / "transfers.csv"
    path.write_text("source,destination,t,n\nA,B,2026-03-01,1 200\nA,C,\n,D,2026-03-01\nE,F,31/02/2026\n")
    status, out, err = run("trace", path, "A", "--json", *UNTIL)
    contact = {"from": "A", "to": "B", "by": "movement", "date": "2026-03-01", "row": 2, "animals": 1200}
    assert status == 0
    assert json.loads(out) == [
        {"farm": "A", "back": [], "forward": [{"farm": "B", "steps": 1, "contacts": [contact]}]}
    ]
    assert "rows 3, 5" in err
    assert "2 movements with no date that can be read cannot be traced: A to C, E to F." in err
    assert "1 movement with no `from` or no `to` cannot be traced: ? to D." in err
    assert "The chains of A lack 1 movement" in err


def test_the_table_lists_every_direct_contact_and_says_what_it_leaves_off(run, village):
    rows = [f"case1,M{n},2026-03-01" for n in range(60)] + ["M0,Ölhof,2026-03-02"]
    path = with_movements(village, ";".join(rows))
    out = run("trace", path, "case1")[1]
    assert "61 holdings, 60 by direct contact" in out
    assert (out.count("not in register"), "and 1 more" in out, "Ölhof" in out) == (60, True, False)
    assert "2026-03-02 animals, M0 > Ölhof" in run("trace", path, "case1", "--all")[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["Olhoff"], 'Did you mean "Ölhof"?'),
        (["Markt"], 'Did you mean "Market"?'),
        (["007", "--until", "03/04/2026"], "until: Write year, month and day"),
        (["007", "--days", "-1"], "days: Give a whole number"),
        (["007", "--now", "11:00"], "now: Name a `plan`"),
    ],
)
def test_bad_input_exits_2(run, village, arguments, words):
    status, out, err = run("trace", with_movements(village, "007,Market,2026-03-01"), *arguments)
    assert (status, out, words in err) == (2, "", True)


def test_a_window_that_misses_the_table_is_no_all_clear(run, village):
    assert "runs from 2005-08-01" in run("trace", with_movements(village, "007,B,2005-08-01"), "B")[2]


@pytest.mark.parametrize(
    ("headers", "early", "late"),
    [
        ("Van;Naar;Datum", "28-02-2026 09:00", "28-02-2026 2:00 PM"),
        ("From CPH;To CPH;Movement date;Time", "28 Feb 2026;9:00", "28 Feb 2026;14h00"),
        ("origin_id;destination_id;timestamp", "2026-02-28T09:00:12.5", "2026-02-28T14:00:00"),
        ("from;to;time", "46081.375", "46081.58333"),
    ],
)
def test_headers_and_times_as_others_write_them(tmp_path, headers, early, late):
    path = tmp_path / "export.txt"
    path.write_text(f"Export\n\n{headers}\nA;Bö;{late}\nBö;C;{early}\nBö;D;{late}\n", "utf-16")
    chains = reached(epiroute.trace_contacts(path, "A", until="2026-03-02"))
    assert list(chains) == ["Bö", "D"]
    assert {(each.date.day, each.time) for each in chains["D"].contacts} == {(28, datetime.time(14))}


def test_dates_that_may_be_read_in_two_ways_are_refused(village):
    with pytest.raises(epiroute.InputError, match=r'dates = "day-first" under \[movements\]'):
        epiroute.trace_contacts(with_movements(village, "007,B,01/03/2026"), "B")
    with pytest.raises(epiroute.InputError, match=r'lines \[movements\] and file = "moves.csv"'):
        epiroute.trace_contacts(village.folder / "moves.csv", "B")


def test_a_workbook_and_a_query_are_sources(tmp_path):
    rows = [("A", "B", "2026-03-01", "pigs"), ("A", "C", "2026-03-01", "hens")]
    book = openpyxl.Workbook()
    book.active.append(["id", "lon", "lat"])
    sheet = book.create_sheet("Movements")
    for row in [("from", "to", "date", "kind"), *rows]:
        sheet.append(row)
    book.save(tmp_path / "all.xlsx")
    with closing(sqlite3.connect(tmp_path / "moves.db")) as database, database:
        database.execute("create table moves (a, b, day, kind)")
        database.executemany("insert into moves values (?, ?, ?, ?)", rows)
    query = 'url = "sqlite:///moves.db"\nquery = "select * from moves"\ncolumns = { from = "a", to = "b" }'
    for source in ('file = "all.xlsx"', query):
        path = tmp_path / "scenario.toml"
        path.write_text(f'date = 2026-03-02\n[movements]\n{source}\nwhere = {{ kind = "pigs" }}\n')
        assert list(reached(epiroute.trace_contacts(path, "A"))) == ["B"]


def test_lost_zeros_are_matched_unless_the_table_has_both_spellings(village):
    tracing = epiroute.trace_contacts(with_movements(village, "CASE1,7,2026-03-01"), "case1")
    assert (list(reached(tracing)), len(warned(tracing, "near-id"))) == (["007"], 1)
    tracing = epiroute.trace_contacts(with_movements(village, "case1,7,2026-03-01;007,B,2026-03-02"), "case1")
    assert (list(reached(tracing)), len(warned(tracing, "similar-ids"))) == (["7"], 1)


def test_only_tracing_and_check_read_the_movements(run, village):
    situation = village.scenario().situation
    assert village.scenario(movements="absent.csv").situation == situation
    assert run("check", village.folder)[0] == 2
    _, out, err = run("check", with_movements(village, "007,B,2026-03-01;B,C,"))
    assert "3 holdings, 1 of them in the register." in out
    assert "movement-no-date" in err


def test_calls_with_an_unknown_vehicle_or_none_are_named(village):
    (village.folder / "calls.csv").write_text(
        "farm,arrive,vehicle\ncase1,2026-03-01 08:00,AB 12\n007,2026-03-01 09:00,ab12\nÖlhof,2026-03-01,\n",
        "utf-8",
    )
    tracing = epiroute.trace_contacts(village.scenario(calls="calls.csv"), "case1")
    messages = {warning.code: warning.message for warning in tracing.warnings}
    assert list(reached(tracing)) == ["007"]
    assert '"AB 12"' in messages["unknown-vehicle"]
    assert "1 call with no vehicle cannot be traced: Ölhof on 2026-03-01." in messages["call-no-vehicle"]


def test_a_plan_adds_presumed_calls_and_its_cleanings_break_no_chain(village):
    village.farm("outer", (8000, 0), vet="V")
    vets = {"visit_hours": 3}
    plan = village.plan(vets=vets)
    stops = [stop for _, trip in plan.trips() for stop in trip.stops]
    first, second, last = (stop.farm for stop in sorted(stops, key=lambda stop: stop.arrive))
    assert last == "outer"

    def contacts(scenario, **options):
        tracing = epiroute.trace_contacts(scenario, first, **{"plan": plan, "until": "2026-03-04", **options})
        return {
            farm: (c.contacts[0].presumed, c.contacts[0].cleaning) for farm, c in reached(tracing).items()
        }

    scenario = village.scenario(vets=vets)
    assert contacts(scenario) == {second: (True, False), last: (True, True)}
    assert contacts(scenario, now=stops[1].arrive) == contacts(scenario, plan=None) == {}
    later = epiroute.make_plan(scenario, after=plan, now="2026-03-04T23:00")
    assert contacts(scenario, plan=later) == contacts(scenario)

    outcomes = {first: "done", second: "missed", last: "done"}
    rows = [f"{stop.farm},{stop.arrive},vet,{outcomes[stop.farm]}" for stop in stops]
    (village.folder / "calls.csv").write_text("\n".join(["farm,arrive,kind,outcome", *rows]), "utf-8")
    assert contacts(village.scenario(calls="calls.csv", vets=vets)) == {last: (False, True)}


def test_times_with_a_zone_are_converted_across_a_change_of_the_clocks(village):
    rows = "case1,A,2026-03-28T23:30:00Z;case1,B,2026-03-29T03:10:00+02:00;case1,C,2026-03-29 09:00-11:00"
    path = with_movements(village, rows, timezone="Europe/Brussels")
    tracing = epiroute.trace_contacts(path, "case1", until="2026-03-29")
    times = {farm: f"{c.contacts[0].date:%d} {c.contacts[0].time}" for farm, c in reached(tracing).items()}
    assert times == {"A": "29 00:30:00", "B": "29 03:10:00"}
    assert len(warned(tracing, "movement-no-date")) == 1


@pytest.mark.parametrize("has_map", [True, False])
def test_the_page_tells_a_chain_through_a_holding_with_no_position(run, village, tab, monkeypatch, has_map):
    monkeypatch.setattr(trace_page, "MAX_CHAINS", 100)
    market = "</script><b>Mart"
    rows = [f"case1,{market},2026-02-27", f"{market},007,2026-02-28"]
    scenario = with_movements(village, ";".join(rows + [f"007,X{n},2026-03-01" for n in range(200)]))
    source = scenario if has_map else village.folder / "moves.csv"
    assert run("trace", source, "case1", *UNTIL, "--out", village.folder / "page")[0] == 0
    page = tab.page
    page.goto((village.folder / "page" / "trace.html").as_uri())
    page.get_by_label("Find a holding").fill("007")
    page.locator("button.lane").click()
    text = page.locator("#panel").inner_text()
    assert f"case1 → {market}" in text
    assert f"{market} → 007" in text
    assert "only the 100 shortest chains" in text
    assert page.locator(".pin").count() == 2 * has_map

    page.goto(f"{page.url}?language=en-XA")
    page.locator("button.lane").first.click()
    assert pseudo_faults(page, [market, "--all --json"]) == []
