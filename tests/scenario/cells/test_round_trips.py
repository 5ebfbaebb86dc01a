"""A value that is written in any usual way reads back as itself."""

import datetime
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiroute.scenario.cells.dates import read_date
from epiroute.scenario.cells.degrees import read_degrees
from epiroute.scenario.cells.numbers import plain_numbers, read_number

DATE_FORMS = [
    *((form, None) for form in ("%Y-%m-%d", "%Y%m%d", "%Y-%m-%dT08:30:00Z", "%d.%m.%Y", "%d %B %Y")),
    *((form, None) for form in ("%d-%b-%Y", "%B %d, %Y", "%A, %d %B %Y")),
    ("%d/%m/%Y", "day-first"),
    ("%m/%d/%Y 8:30 AM", "month-first"),
]


@given(
    value=st.decimals(-(10**9), 10**9, places=3),
    places=st.integers(0, 3),
    marks=st.sampled_from([("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), (" ", ",")]),
)
def test_a_number_reads_back(value, places, marks):
    thousands, decimal = marks
    text = f"{value:,.{places}f}".translate({ord(","): thousands, ord("."): decimal})
    assert read_number(text, decimal) == float(round(value, places))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.sampled_from(".,"))
def test_a_column_of_numbers_reads_back_at_once_and_cell_by_cell(values, decimal):
    cells = [repr(value).replace(".", decimal) for value in values]
    assert plain_numbers(cells, decimal).tolist() == values
    assert [read_number(cell, decimal) for cell in cells] == values


@given(st.dates(datetime.date(1900, 1, 1), datetime.date(2200, 12, 31)), st.sampled_from(DATE_FORMS))
def test_a_date_reads_back(day, form):
    pattern, order = form
    assert read_date(day.strftime(pattern), order) == day


@given(
    tenths_of_seconds=st.integers(0, 90 * 36_000),
    side=st.sampled_from("NSEW"),
    form=st.sampled_from(
        ["{d}°{m:02}'{s:04.1f}\"{side}", "{side} {d} {m} {s}", "{sign}{d}:{m}:{s}", "{sign}{angle:.9f}"]
    ),
    decimal=st.sampled_from(".,"),
)
def test_an_angle_reads_back(tenths_of_seconds, side, form, decimal):
    degrees, rest = divmod(tenths_of_seconds, 36_000)
    minutes, tenths = divmod(rest, 600)
    angle = tenths_of_seconds / 36_000
    sign = "-" if side in "SW" else ""
    text = form.format(d=degrees, m=minutes, s=tenths / 10, side=side, sign=sign, angle=angle)
    read, _ = read_degrees(text.replace(".", decimal), "latitude" if side in "NS" else "longitude")
    assert read == pytest.approx(-angle if sign else angle, abs=1e-9)


@given(st.text() | st.text("0123456789.,-+eE/: °'\"NSdms²٣"))
def test_any_text_is_a_value_or_a_fault_of_the_cell(text):
    for read, option in ((read_number, None), (read_date, None), (read_degrees, "latitude")):
        with suppress(ValueError):
            read(text, option)
