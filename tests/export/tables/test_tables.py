import datetime

import openpyxl
import pytest

from epiroute.export.tables import workbook
from epiroute.export.tables.text import _written
from epiroute.export.view import view_plan
from tests.export.country import NAMES
from tests.export.reading import csv_rows, stored_trips, xlsx_rows


def stored_calls(written, site=None):
    return [
        (schedule["site"], trip["id"], number, stop["farm"], stop["zone"], stop["arrive"], stop.get("load_l"))
        for schedule, trip in stored_trips(written.stored)
        for number, stop in enumerate(trip["stops"], 1)
        if site in (None, schedule["site"])
    ]


def test_the_workbook_holds_every_call_with_real_dates_and_numbers(written):
    for site in (None, *(schedule.site for schedule in written.plan.schedules)):
        folder = written.site_folder(site) if site else written.folder
        calls = [
            (
                *map(row.get, ("site", "trip", "stop", "farm", "zone")),
                f"{row['arrive']:%Y-%m-%dT%H:%M}",
                row["load_l"],
            )
            for row in xlsx_rows(folder / "schedule.xlsx", "Schedule")
        ]
        assert calls == stored_calls(written, site)


def test_the_csv_file_holds_every_call(written):
    calls = [
        (
            *(row["site"], row["trip"], int(row["stop"]), row["farm"], row["zone"]),
            row["arrive"].replace(" ", "T"),
            float(row["load_l"]) if row["load_l"] else None,
        )
        for row in csv_rows(written.folder / "schedule.csv")
    ]
    assert calls == stored_calls(written)


@pytest.mark.parametrize(("tab", "name"), [("Trips", "trips"), ("Left out", "left-out")])
def test_trips_and_farms_left_out_agree_with_the_plan(written, tab, name):
    for rows in (xlsx_rows(written.folder / "schedule.xlsx", tab), csv_rows(written.folder / f"{name}.csv")):
        if name == "trips":
            assert [(row["trip"], float(row["km"]), int(row["disinfections"])) for row in rows] == [
                (trip["id"], trip["km"], sum(leg["disinfections"] for leg in trip["legs"]))
                for _, trip in stored_trips(written.stored)
            ]
        else:
            keys = ("farm", "kind", "reason", "message")
            assert sorted([*map(row.get, keys)] for row in rows) == sorted(
                [*map(entry.get, keys)] for entry in written.stored["left_out"]
            )
            assert (rows[0]["farm"], rows[0]["cause"]) == ("F-nowhere", "failure")


def test_calls_by_day_add_up(written):
    [row] = [
        row for row in xlsx_rows(written.folder / "schedule.xlsx", "Calls by day") if row["site"] == "D1"
    ]
    assert row["total"] == row["2026-03-02"] == len(stored_calls(written, "D1"))


def test_no_cell_of_a_workbook_is_a_formula_and_names_are_whole(written):
    book = openpyxl.load_workbook(written.folder / "schedule.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    names = {row["farm"]: row["farm_name"] for row in xlsx_rows(written.folder / "schedule.xlsx", "Schedule")}
    assert NAMES.items() <= names.items()


def test_csv_names_are_whole_but_for_an_apostrophe_before_a_formula(written):
    names = {row["farm"]: row["farm_name"] for row in csv_rows(written.folder / "schedule.csv")}
    assert (NAMES | {"F-formula": "'=1+1"}).items() <= names.items()


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *[("+1", "'+1"), ("-x", "'-x"), ("@a", "'@a"), ("\t=1", "' =1"), ("a;=1", "a;'=1"), ("a-b", "a-b")],
        *[(-0.5, -0.5), (datetime.datetime(2026, 3, 2, 8), "2026-03-02 08:00")],
    ],
)
def test_csv_guards_every_start_of_a_formula_and_leaves_numbers(cell, expected):
    assert _written(cell) == expected


def test_rows_past_excels_limit_go_on_a_further_tab(written, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MAX_ROWS", 10)
    name, content = next(workbook.xlsx_files(view_plan(written.scenario, written.plan)))
    (path := tmp_path / name).write_bytes(content)
    rows = xlsx_rows(path, "Schedule") + xlsx_rows(path, "Schedule 2")
    assert rows == xlsx_rows(written.folder / name, "Schedule")
