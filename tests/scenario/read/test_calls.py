"""The record of calls as a table."""

import datetime
import json
import sqlite3
import time
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import xlsxwriter

from epiroute.scenario import Call
from tests.scenario.folders import CLEAN, SITES, as_text, codes, geojson

USE = 'calls = "calls.csv"\n'
SECTION = '[calls]\nfile = "calls.csv"\n'
HEADERS = ["farm", "arrive", "leave", "vehicle", "trip", "kind", "outcome", "result"]
ROWS = [
    ["010", "2026-03-02T11:00", "2026-03-02T12:30", "V1/1", "V1-4", "vet", "done", "pending"],
    ["12/345/6789", "2026-03-01T23:50", "2026-03-02T00:10", "D1/1", "", "milk", "missed", ""],
]


def at(day, hour=0, minute=0):
    return datetime.datetime(2026, 3, day, hour, minute)


MEANT = (
    Call("12/345/6789", at(1, 23, 50), "D1/1", "", "milk", at(2, 0, 10), "missed"),
    Call("010", at(2, 11), "V1/1", "V1-4", "vet", at(2, 12, 30), "done", "pending"),
)


def table(**cells):
    return as_text([["farm", "vehicle", *cells], ["010", "V1/1", *cells.values()]])


@pytest.fixture
def in_brussels(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("This system cannot change its time zone.")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        yield
    time.tzset()


def test_every_field_is_read(folder):
    scenario = folder.load(USE, calls=as_text([HEADERS, *ROWS]))
    assert (scenario.calls, scenario.warnings) == (MEANT, ())
    assert scenario.farm_by_id["010"].last_visit == at(2).date()
    assert scenario.reports[-1].columns == {header: header for header in HEADERS}


def test_a_log_kept_by_hand_means_the_same(folder):
    log = (
        "Calls in March\n\nNo;Farm;Datum;Time in;Time out;Tanker;Route;Type;Status;Lab result\n"
        "1;Müller & Sons;2.3.2026;11h;12.30;v1/1;V1-4;Visit;Completed;Awaiting results\n"
        "2;12/345/6789;1.3.2026;23.50;0:10;D1/1;;Milk collection;No access;n/a\n"
    )
    scenario = folder.load(USE, calls=log)
    assert (scenario.calls, scenario.warnings) == (MEANT, ())


def test_json_a_geopackage_and_a_database_mean_the_same(folder):
    folder.write("log.json", geojson(*((dict(zip(HEADERS, row, strict=True)), None) for row in ROWS)))
    assert folder.load('calls = "log.json"').calls == MEANT
    columns = [np.array(column, object) for column in zip(*ROWS, strict=True)]
    columns[1:3] = [column.astype("datetime64[ms]") for column in columns[1:3]]
    pyogrio.raw.write(folder.path / "log.gpkg", None, columns, HEADERS)
    assert folder.load('calls = "log.gpkg"').calls == MEANT
    with closing(sqlite3.connect(folder.path / "log.db")) as database, database:
        database.execute(f"create table log ({','.join(HEADERS)})")
        database.executemany(f"insert into log values ({','.join('?' * len(HEADERS))})", ROWS)
    assert folder.load('[calls]\nurl = "sqlite:///log.db"\nquery = "select * from log"').calls == MEANT


def test_one_workbook_holds_all_tables_with_cells_of_times_and_dates(folder):
    with xlsxwriter.Workbook(folder.path / "all.xlsx") as book:
        moment, clock = (book.add_format({"num_format": f}) for f in ("dd/mm/yyyy hh:mm", "hh:mm"))
        sheets = {
            "Farms": [["id", "lon", "lat"], ["F1", -0.616535, 52.617855]],
            "Sites": [line.split(",") for line in SITES.split()],
            "Sheet3": [["farm"], ["F1"]],
            "Visits": [["farm", "trip", "arrive", "leave"], *[["F1", "V1-1"]] * 3],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_datetime(1, 2, at(2, 11, 10), moment)
        sheet.write(1, 3, 11.5 / 24, clock)
        sheet.write_row(2, 2, [46084 + 8.25 / 24, 0.5])
        sheet.write_datetime(3, 2, at(4), moment)
    scenario = folder.load("".join(f'{k} = "all.xlsx"\n' for k in ("farms", "sites", "outbreaks", "calls")))
    times = [(call.arrive, call.leave) for call in scenario.calls]
    assert times == [(at(2, 11, 10), at(2, 11, 30)), (at(3, 8, 15), at(3, 12)), (at(4), None)]
    assert codes(scenario) == []


@pytest.mark.parametrize(
    "written",
    [
        "2026-03-02 14:00",
        "2026-03-02T14:00:45.120",
        "2026-03-02 13:59:59.999",
        "2026/03/02 14h00",
        "20260302T140000",
        "2026-03-02 1400",
        "02.03.2026, 14.00 Uhr",
        "2 March 2026 at 2pm",
        "Mar 2, 2026 2:00 PM",
        "Mon 2 Mar 26 14h",
        "14:00 2.3.2026",
        "46083,5833333",
        "2026-03-02T13:00Z",
        "2026-03-02 13:00:00 UTC",
        "2026-03-02T08:00-05:00",
        "2026-03-02 18:30:00+0530",
        "2026/03/02 14:00:00+01",
    ],
)
def test_times_as_they_are_written(folder, written, in_brussels):
    assert folder.load(USE, calls=table(arrive=written)).calls[0].arrive == at(2, 14)


def test_arcgis_keeps_its_dates_in_utc(folder, in_brussels):
    stored = at(2, 13).replace(tzinfo=datetime.UTC).timestamp() * 1000
    layer = {
        "fields": [{"name": "farm"}, {"name": "arrive", "type": "esriFieldTypeDate"}],
        "features": [{"attributes": {"farm": "010", "arrive": stored}}],
    }
    folder.write("log.json", json.dumps(layer))
    assert folder.load('calls = "log.json"').calls[0].arrive == at(2, 14)


@pytest.mark.parametrize("header", ["arrive", "Visit date"])
@pytest.mark.parametrize("written", ["2026-03-02", "March 2, 2026", "46083"])
def test_a_date_alone_is_the_start_of_that_day(folder, header, written):
    scenario = folder.load(USE, calls=table(**{header: written}))
    assert scenario.calls[0].arrive == at(2)
    assert "1 call with no time of day, taken as 00:00." in scenario.reports[-1].notes


def test_day_and_month_are_never_guessed(folder):
    assert "day-first" in folder.refusal(USE, calls=table(arrive="02/03/2026 11.00"))
    assert folder.load(f'{SECTION}dates = "day-first"').calls[0].arrive == at(2, 11)
    settled = table(arrive="03/02/2026 11.00", leave="03/13/2026 9am")
    assert folder.load(USE, calls=settled).calls[0].arrive == at(2, 11)


@pytest.mark.parametrize(
    ("header", "cell", "outcome", "result"),
    [
        ("Done?", "no", "missed", ""),
        ("Visited", "✓", "done", ""),
        ("Missed", "x", "missed", ""),
        ("Missed", "", "done", ""),
        ("Outcome", "Not detected", "done", "negative"),
        ("Result", "Cancelled", "missed", ""),
        ("Result", "+ve", "done", "positive"),
        ("Result", "-ve", "done", "negative"),
        ("status", "suspected", "done", ""),
    ],
)
def test_words_for_outcomes_and_results(folder, header, cell, outcome, result):
    (call,) = folder.load(USE, calls=table(arrive="2026-03-02", **{header: cell})).calls
    assert (call.outcome, call.result) == (outcome, result)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"arrive": ""}, "has no date"),
        ({"arrive": "11:00"}, 'columns = { date = "HEADER" }'),
        ({"arrive": "2026-02-30 11:00"}, "not a date and a time"),
        ({"arrive": "2026-03-02 25:00"}, "not a time of day"),
        ({"arrive": "2026-03-02 11:0"}, "not a date and a time"),
        ({"arrive": "2026-03-02 11:00-12:00"}, "range of times"),
        ({"arrive": "9999-12-31"}, "not a date and a time"),
        ({"date": "Monday", "arrive": "11:00", "leave": "12:00"}, "not a date and a time"),
        ({"arrive": "2026-03-02 11:00", "leave": "1:00"}, "before it arrives"),
        ({"arrive": "2026-03-02", "Status": "pending"}, "not an outcome"),
        ({"arrive": "2026-03-02", "outcome": "yes"}, "not an outcome"),
        ({"arrive": "2026-03-02", "Done": ""}, "Write yes or no"),
        ({"arrive": "2026-03-02", "result": "positive?"}, "not a result"),
        ({"arrive": "2026-03-02", "kind": "hay"}, "no kind of call"),
    ],
)
def test_a_fault_names_its_row_once(folder, cells, said):
    message = folder.refusal(USE, calls=table(**cells))
    assert message.startswith("calls.csv, row 2")
    assert said in message
    assert "\n" not in message


def test_faults_of_cells_and_of_ids_come_together(folder):
    message = folder.refusal(USE, calls="farm,arrive\n010,soon\n011,2026-03-02\n,2026-03-02\n")
    assert len(message.splitlines()) == 3
    assert '"011" is no farm in the register' in message
    assert "no `arrive` column" in folder.refusal(USE, calls="farm,trip\n010,V1-1\n")
    assert "no `farm` column" in folder.refusal(USE, calls="id,arrive\n010,2026-03-02\n")


def test_a_header_alone_is_an_empty_record(folder):
    scenario = folder.load(USE, calls="farm,arrive\n", farms=CLEAN)
    assert (scenario.calls, scenario.warnings, scenario.situation) == ((), (), folder.load().situation)
    folder.write("log.json", geojson())
    assert folder.load('calls = "log.json"').calls == ()


@pytest.mark.parametrize(
    ("header", "cell", "field"), [("Remark", "no show", "outcome"), ("PCR", "pos", "result")]
)
def test_a_column_that_would_change_the_plan_is_not_passed_over(folder, header, cell, field):
    (warning,) = folder.load(USE, calls=table(arrive="2026-03-02", **{header: cell})).warnings
    assert f'{field} = "{header}"' in warning.message


def test_the_settings_of_a_source(folder):
    toml = (
        f'{SECTION}columns = {{ farm = "Client" }}\nfixed = {{ date = "2026-03-02" }}\n'
        'except = { Job = "feed" }\nvalues.kind = { RMO = "milk" }\nvalues.outcome = { "" = "missed" }'
    )
    log = "Client,Time,Job,Done\n010,5:30,RMO,\nelsewhere,6:00,feed,x\n"
    assert folder.load(toml, calls=log).calls == (Call("010", at(2, 5, 30), kind="milk", outcome="missed"),)
