"""Text tables mean the same however they were saved, and a broken one is refused by its row."""

import random

import pytest

from epiroute.errors import InputError
from tests.scenario.folders import CLEAN, HEADERS, MEANT, ROWS, as_text, codes, meaning

COMMAS = [[cell.replace(".", ",") for cell in row] for row in ROWS]
SAVED = {
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "a stray byte": CLEAN.encode().replace("ê".encode(), b"\xea"),
    "tabs": as_text([HEADERS, *ROWS], delimiter="\t"),
    "bars": as_text([HEADERS, *ROWS], delimiter="|"),
    "spaces": as_text([HEADERS, *ROWS], delimiter=" ", quoting=1),
    "single quotes": as_text([HEADERS, *ROWS], quotechar="'", quoting=1),
    "decimal commas": as_text([HEADERS, *COMMAS], delimiter=";"),
    "quoted decimal commas": as_text([HEADERS, *COMMAS]),
    "sep line": "sep=;\n" + as_text([HEADERS, *ROWS], delimiter=";"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "titles": f"Holdings; as at 2 March\n\nid and name are confidential\n{CLEAN}",
    "totals": f"{CLEAN},,,,,,\nTotal,3\nSource: the ministry\n\x1a",
    "two pages": as_text([HEADERS, ROWS[0], HEADERS, *ROWS[1:]]),
    "units": as_text([HEADERS, ["", "", "deg", "deg", "", "", ""], *ROWS]),
    "letter case": as_text(
        [map(str.upper, HEADERS), *([*r[:4], r[4].upper(), r[5].title(), r[6].lower()] for r in ROWS)]
    ),
    "other headers": CLEAN.replace("id,name,lon,lat", "Holding No.,Farm name,Longitude (WGS84),LAT"),
    "padding": as_text([[f"\xa0{cell} \u200b" for cell in row] for row in [HEADERS, *ROWS]]),
    "decomposed accents": CLEAN.replace("ê", "e\u0302"),
    **{
        word: as_text([HEADERS, *([cell or word for cell in row] for row in ROWS)])
        for word in ("#N/A", "NaN", "NULL", "-")
    },
    "guarded ids": as_text([HEADERS, *([f'="{row[0]}"', *row[1:]] for row in ROWS)]),
    "no empty cells at the end": CLEAN.replace("infected,", "infected"),
    "a web page": "<html><table>"
    + "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in [HEADERS, *ROWS]),
}


@pytest.mark.parametrize("how", SAVED)
def test_the_same_farms_however_saved(folder, how):
    assert meaning(folder.load(farms=SAVED[how])) == MEANT


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Ферма Берёзовая роща", "cp1251"), ("Gospodarstwo Żółć, Łąka Świętokrzyska, Wałbrzych", "cp1250")],
)
def test_another_code_page_is_found_and_said(folder, name, encoding):
    scenario = folder.load(farms=f'id,name,lon,lat\n1,"{name}",1.12345,52\n'.encode(encoding))
    assert scenario.farms[0].name == name
    assert codes(scenario) == ["guessed-encoding"]


def test_a_named_encoding_needs_no_warning(folder):
    scenario = folder.load('[farms]\nfile = "farms.csv"\nencoding = "cp850"', farms=CLEAN.encode("cp850"))
    assert (meaning(scenario), codes(scenario)) == (MEANT, [])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CLEAN.replace("Müller & Sons", "Müller, Sons"), "The row has 8 cells, but the header has 7"),
        (CLEAN.replace("Hêtre", '"Hêtre'), 'row 2: Close the quote (")'),
        (CLEAN.replace("Müller", '"Müller'), 'row 4: Close the quote (")'),
        (CLEAN.replace("species", "status"), "columns 5, 6 are all headed like that"),
        (CLEAN.replace("id,", "key,"), 'columns = { id = "key" }'),
        (CLEAN.replace("007", "1.23457E+11"), "an id that a spreadsheet has rounded"),
        (CLEAN.replace("010,", ","), 'row 4, column "id": Give each row an id'),
        (CLEAN.replace("cleared", "#REF!"), "a formula with no result"),
        ("", "is empty"),
        (b"\x89PNG\x00\x00\x01" * 9, "a kind of file that is not read"),
    ],
)
def test_a_broken_table_is_refused_by_name(folder, text, said):
    assert said in folder.refusal(farms=text)


def test_a_file_that_stops_mid_row_is_warned_of(folder):
    assert codes(folder.load(farms=CLEAN[: CLEAN.index(",cleared")])) == ["cut-off-file"]


def test_rows_above_the_header_are_not_lost_in_silence(folder):
    assert codes(folder.load(farms=as_text([ROWS[0], HEADERS, *ROWS[1:]]))) == ["unread-rows"]


def test_a_farm_is_never_taken_for_a_remark(folder):
    scenario = folder.load(farms="name,id,lon,lat\nTotal Farm,1,1.5,52.1\nPage 3 Farm,2,,\n# 12,3,1.6,52.1\n")
    assert [farm.id for farm in scenario.farms] == ["1", "2", "3"]


@pytest.mark.parametrize("name", ["=1+1", "<b>Hill</b>", "../x", "Nan"])
def test_a_name_stays_as_written(folder, name):
    assert folder.load(farms=CLEAN.replace("Hêtre Farm", name)).farms[0].name == name


def test_too_many_rows_are_refused_but_empty_ones_do_not_count(folder):
    assert "limit of 1,000,000 rows" in folder.refusal(farms="id,lon,lat\n" + "1,1,1\n" * 1_000_200)
    assert meaning(folder.load(farms=CLEAN + "\n" * 1_048_000)) == MEANT


def test_random_damage_never_gives_a_traceback(folder):
    rng = random.Random(1)
    refused = 0
    for _ in range(150):
        content = bytearray(CLEAN.encode())
        for _ in range(rng.randint(1, 4)):
            content[rng.randrange(len(content))] = rng.choice(b"\"',;\n\r\t-.e9 \xff\x00<{#")
        try:
            assert len(folder.load(farms=bytes(content)).situation) == 32
        except InputError:
            refused += 1
    assert 0 < refused < 150
