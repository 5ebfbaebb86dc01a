"""Workbooks are read as the user sees them."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pyogrio
import pytest

from tests.scenario.folders import HEADERS, MEANT, ROWS, SITES, codes, meaning
from tests.scenario.old_excel import xls

TOML = 'farms = "book.xlsx"'
TYPED = [[*row[:2], float(row[2]), float(row[3]), *row[4:]] for row in ROWS]


def save(folder, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (sheets or {"Sheet1": [HEADERS, *TYPED]}).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(folder.path / "book.xlsx")


def test_the_sheet_is_found_among_others(folder):
    save(
        folder, Legend=[["Status: empty until examined"]], Empty=[], Data=[["Holdings"], [], HEADERS, *TYPED]
    )
    assert meaning(folder.load(TOML)) == MEANT


def test_farms_and_sites_may_share_a_workbook(folder):
    save(folder, A=[HEADERS, *TYPED], B=[line.split(",") for line in SITES.split()])
    scenario = folder.load(f'{TOML}\nsites = "book.xlsx"')
    assert (meaning(scenario), len(scenario.sites)) == (MEANT, 2)


def test_a_second_sheet_of_farms_is_never_passed_over_in_silence(folder):
    save(folder, North=[HEADERS, TYPED[0]], South=[HEADERS, *TYPED[1:]])
    assert "could hold the farms: North, South" in folder.refusal(TOML)
    assert len(folder.load('[farms]\nfile = "book.xlsx"\nlayer = "south"').farms) == 2
    assert 'Did you mean "South"?' in folder.refusal('[farms]\nfile = "book.xlsx"\nlayer = "Suoth"')
    save(folder, Holdings=[HEADERS, TYPED[0]], More=[HEADERS, *TYPED[1:]])
    assert codes(folder.load(TOML)) == ["unread-sheet"]


def test_a_number_that_is_shown_with_zeros_keeps_them(folder):
    def pad(sheet):
        sheet["A2"] = 7
        sheet["A2"].number_format = "000"

    save(folder, pad)
    assert meaning(folder.load(TOML)) == MEANT


def test_typed_cells(folder):
    rows = [
        ["id", "lon", "lat", "last_visit", "milk_l"],
        [123456789012, 1e-5, 52.5, datetime.datetime(2026, 2, 3, 9), 2.077],
    ]
    save(folder, Farms=rows)
    farm = folder.load(TOML).farms[0]
    assert (farm.id, farm.position, farm.milk_l) == ("123456789012", (1e-5, 52.5), 2.077)
    assert farm.last_visit == datetime.date(2026, 2, 3)


def test_a_cell_merged_down_holds_for_each_row(folder):
    save(folder, lambda sheet: sheet.merge_cells("G3:G4"))
    assert meaning(folder.load(TOML)) == MEANT


def test_litres_merged_across_a_farms_rows_count_once(folder):
    rows = [
        ["id", "lon", "lat", "species", "milk_l"],
        ["A", 1.5, 52.5, "pigs", 900],
        [None, None, None, "cattle"],
    ]
    save(folder, lambda sheet: [sheet.merge_cells(f"{letter}2:{letter}3") for letter in "ABCE"], Farms=rows)
    (farm,) = folder.load(TOML).farms
    assert (farm.species, farm.milk_l) == ({"pigs", "cattle"}, 900)


@pytest.mark.parametrize("content", ["#REF!", '=IF(1,"infected","")'])
def test_a_formula_with_no_result_is_not_taken_for_an_empty_cell(folder, content):
    save(folder, lambda sheet: sheet.cell(2, 6, content))
    assert 'row 2, column "status"' in folder.refusal(TOML)


@pytest.mark.parametrize(
    ("cell", "said"), [("XFD900000", "the limit is 60,000,000 cells"), ("A1048576", "1,000,000 rows")]
)
def test_a_stray_cell_far_out_is_refused_before_it_fills_the_memory(folder, cell, said):
    save(folder, lambda sheet: sheet.__setitem__(cell, "x"))
    assert said in folder.refusal(TOML)


def test_ods(folder):
    columns = {header: [row[place] for row in TYPED] for place, header in enumerate(HEADERS)}
    fields = [np.array(cells, object if isinstance(cells[0], str) else None) for cells in columns.values()]
    pyogrio.raw.write(folder.path / "book.ods", None, fields, HEADERS, driver="ODS")
    assert meaning(folder.load('farms = "book.ods"')) == MEANT


def test_the_content_decides_the_format(folder):
    save(folder)
    assert meaning(folder.load(farms=(folder.path / "book.xlsx").read_bytes())) == MEANT


@pytest.mark.parametrize("start", [b"", b"\xd0\xcf\x11\xe0"])
def test_a_damaged_workbook_is_refused(folder, start):
    save(folder)
    folder.write("book.xlsx", start + (folder.path / "book.xlsx").read_bytes()[:900])
    assert "book.xlsx: Save " in folder.refusal(TOML)


def test_an_archive_that_unpacks_to_far_more_than_its_size_is_refused(folder):
    with zipfile.ZipFile(folder.path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(60_000_000))
    assert "unpacks to 60 MB" in folder.refusal(TOML)


def test_an_excel_97_workbook(folder):
    day = datetime.date(2026, 3, 1)
    rows = [["Holdings"], [], [*HEADERS, "last_visit"], TYPED[0], [*TYPED[1], day], TYPED[2][:-1]]
    content = xls(rows, merged=[(4, 5, 6, 6)])
    folder.write("book.xls", content)
    scenario = folder.load('farms = "book.xls"')
    assert meaning(scenario) == MEANT
    assert (scenario.farms[1].last_visit, scenario.farms[1].origin) == (day, 'book.xls, sheet "Farms", row 5')
    folder.write("book.xls", content[:1700])
    assert "not a whole workbook" in folder.refusal('farms = "book.xls"')
