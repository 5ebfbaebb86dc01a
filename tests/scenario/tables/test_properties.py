"""What holds for every register, however it is saved, and for every file, however it is damaged."""

import codecs
import csv
import io
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epiroute.errors import InputError
from tests.scenario.folders import CLEAN, Folder, as_text

HEADERS = ["id", "name", "lon", "lat", "dairy", "milk_l"]
WORDS = st.text("abcXYZ019éüñÅ&,;|'\"", min_size=1, max_size=8)
FARMS = st.lists(
    st.tuples(
        st.from_regex(r"0[0-9]{2,4}|F[0-9]{1,3}|[1-9]{2}/[0-9]{3}/[0-9]{4}", fullmatch=True),
        st.lists(WORDS, max_size=3).map(lambda words: " ".join(["Old", *words, "Farm"])),
        st.integers(-179_000_000, 179_000_000).map(lambda millionths: millionths / 1e6),
        st.integers(1_000_000, 80_000_000).map(lambda millionths: millionths / 1e6),
        st.integers(1, 200_000).map(lambda tenths: tenths / 10),
    ),
    min_size=1,
    max_size=6,
    unique_by=lambda farm: farm[0].lstrip("0"),
)
TITLES = st.lists(st.sampled_from([["Register of holdings"], ["Exported:", "2 March 2026"], []]), max_size=3)
ENCODINGS = [
    ("utf-8", b""),
    ("utf-8", codecs.BOM_UTF8),
    ("utf-16-le", b""),
    ("utf-16-le", codecs.BOM_UTF16_LE),
    ("utf-16-be", b""),
    ("utf-16-be", codecs.BOM_UTF16_BE),
    ("utf-32-le", codecs.BOM_UTF32_LE),
    ("utf-32-be", codecs.BOM_UTF32_BE),
    ("cp1252", b""),
]
SIGNATURES = [
    *(mark for _, mark in ENCODINGS),
    *(b"PK\x03\x04", b"\x1f\x8b\x08", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", b"SQLite format 3\x00", b"%PDF-"),
    *(b"<?xml ", b"<html><table><tr><td>", b'{"features": [', b"[", b"id,lon,lat\n"),
]
FIELDS = [
    *("name", "lon", "lat", "x", "y", "grid_ref", "geometry", "species", "status", "vet", "dairy"),
    *("milk_l", "milk_trip", "last_visit", "confirmed", "kind", "teams", "capacity_l", "wild", "disease"),
]
CELLS = st.one_of(
    st.text(max_size=8),
    st.text("0123456789.,-+eE/: °'NS²٣", max_size=12),
    st.floats().map(str),
    st.sampled_from(["", "-0.6", "52.6", "9" * 400, "infected", "vet", "D1", "SK 85 09", "POINT (1 2)"]),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all examples, since each writes the files that it is about."""
    return Folder(tmp_path_factory.mktemp("properties"))


def read_back(scenario):
    return [(farm.id, farm.name, *farm.position, farm.milk_l) for farm in scenario.farms]


def load_or_refuse(folder, table, name, content):
    folder.write(name, content)
    with suppress(InputError):
        folder.load(f'{table} = "{name}"')


@settings(max_examples=50)
@given(
    farms=FARMS,
    titles=TITLES,
    separator=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(ENCODINGS),
)
def test_a_register_saved_as_text_reads_back(
    folder, farms, titles, separator, quoting, line_end, decimal, encoding
):
    def number(value):
        return f"{value:.6f}".replace(".", decimal)

    rows = [
        [id, name, number(lon), number(lat), "D1", number(milk_l)] for id, name, lon, lat, milk_l in farms
    ]
    text = as_text([*titles, HEADERS, *rows], delimiter=separator, quoting=quoting, lineterminator=line_end)
    codec, mark = encoding
    folder.write("saved.csv", mark + text.encode(codec))
    # A code page can only be guessed from the bytes, so it is stated.
    stated = ', encoding = "cp1252"' if codec == "cp1252" else ""
    assert read_back(folder.load(f'farms = {{ file = "saved.csv"{stated} }}')) == farms


@settings(max_examples=25)
@given(farms=FARMS, titles=TITLES)
def test_a_register_saved_as_a_workbook_reads_back(folder, farms, titles):
    book = openpyxl.Workbook()
    for row in [*titles, HEADERS, *([*farm[:4], "D1", farm[4]] for farm in farms)]:
        book.active.append(row)
    content = io.BytesIO()
    book.save(content)
    folder.write("saved.xlsx", content.getvalue())
    assert read_back(folder.load('farms = "saved.xlsx"')) == farms


@given(
    start=st.sampled_from(SIGNATURES),
    rest=st.binary() | st.text().map(str.encode),
    ending=st.sampled_from(["csv", "xlsx", "xls", "ods", "geojson", "zip", "gz", "gpkg", "kml", "dbf"]),
)
def test_any_bytes_are_read_or_refused(folder, start, rest, ending):
    load_or_refuse(folder, "farms", f"any.{ending}", start + rest)


@given(at=st.integers(0, len(CLEAN)), lost=st.integers(0, 20), added=st.binary(max_size=6))
def test_a_damaged_register_is_read_or_refused(folder, at, lost, added):
    content = CLEAN.encode()
    load_or_refuse(folder, "farms", "damaged.csv", content[:at] + added + content[at + lost :])


@settings(max_examples=50)
@given(
    table=st.sampled_from(["farms", "sites", "outbreaks"]),
    rows=st.lists(st.dictionaries(st.sampled_from(FIELDS), CELLS, max_size=4), min_size=1, max_size=3),
    position=st.sampled_from([{}, {"lon": "-0.6", "lat": "52.6"}]),
)
def test_any_text_in_the_cells_is_read_or_refused(folder, table, rows, position):
    rows = [{"id": f"A{number}", **position, **row} for number, row in enumerate(rows)]
    headers = list(dict.fromkeys(field for row in rows for field in row))
    grid = [headers, *([row.get(header, "") for header in headers] for row in rows)]
    load_or_refuse(folder, table, "cells.csv", as_text(grid))
