import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiroute.scenario.cells.times import read_time, read_time_cell, read_time_ranges
from epiroute.scenario.read.windows import in_common, merged
from epiroute.scenario.tables.table import Number


@pytest.mark.parametrize(
    ("minutes", "spellings"),
    [
        (480, "8:00|08.00|8h|8|0800|800|8am|8 A.M.|08:00:00|8:00:00 AM|8 Uhr|8u|07:59:59.999|0800 hrs"),
        (510, "8h30|8 h 30|8u30|8.30|830|8:30am"),
        (840, "2pm|2:00 PM|14h|1400|14:00 pm"),
        (720, "12pm|noon|12"),
        (30, "12:30am|00:30|0030"),
        (1440, "24:00|2400|23:59:59"),
    ],
)
def test_a_time_as_people_type_it(minutes, spellings):
    assert {text: read_time(text) for text in spellings.split("|")} == dict.fromkeys(
        spellings.split("|"), minutes
    )


@pytest.mark.parametrize(
    "text", ["25:00", "24:01", "8:60", "8.5", "8:5", "14am", "morning", "", "-8", "08:00Z"]
)
def test_what_is_no_time(text):
    with pytest.raises(ValueError, match="not a time"):
        read_time(text)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        (Number("0.25"), 360),
        ("0,333333333", 480),
        ("0.75", 1080),
        ("8,30", 510),
        ("1899-12-30 05:30:00", 330),
        ("1 day, 0:00:00", 1440),
        ("PT24H00M00S", 1440),
    ],
)
def test_a_spreadsheets_time(cell, minutes):
    assert read_time_cell(cell) == minutes


@pytest.mark.parametrize("cell", [Number("8.3"), Number("8.25"), "0.25"])
def test_a_number_that_may_be_a_time_or_a_decimal_is_refused(cell):
    with pytest.raises(ValueError, match="colon"):
        read_time_cell(cell)


@pytest.mark.parametrize(
    ("hours", "spellings"),
    [
        (
            [(8, 12)],
            "8-12|08:00 – 12:00|8h-12h|0800-1200|8.00-12.00|8 to 12|from 8am to noon|8..12|8-12 Uhr|8-12pm",
        ),
        ([(14, 16)], "2-4pm|2pm-4pm|14h00 à 16h00|14:00:00-16:00:00;"),
        ([(10, 14)], "10-2pm|10am–2pm"),
        ([(22, 30)], "22:00-06:00|10pm-6am|22-6"),
        ([(18, 32)], "18:00-08:00"),
        ([(6, 24)], "06:00-24:00|06:00-00:00|6am-midnight"),
        ([(0, 6)], "24:00-06:00|0-6"),
        (
            [(6, 8), (14, 18)],
            "6-8;14-18|6-8,14-18|06:00-08:00 14:00-18:00|6h-8h 14h-18h|6-8 and 14-18|6-8 / 14-18",
        ),
        ([], "any time|24/7|All day"),
    ],
)
def test_ranges_as_people_type_them(hours, spellings):
    for text in spellings.split("|"):
        assert read_time_ranges(text) == [(60 * start, 60 * end) for start, end in hours], text


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("18:00-14:00", "17:00-24:00;00:00-08:00"),
        ("18:00-08:01", "ends before it starts"),
        ("12-2", "24-hour clock"),
        ("9-5", "24-hour clock"),
        ("8:00-8:00", "ends when it starts"),
        ("14:00:00", "one time"),
        ("2026-12-08", "looks like a date"),
        ("8-12 except Mondays", "not a range"),
        ("8-12;14", "not a range"),
        ("8-25", "not a time"),
    ],
)
def test_what_is_no_range(text, said):
    with pytest.raises(ValueError, match=said):
        read_time_ranges(text)


RANGES = st.lists(st.tuples(st.integers(0, 23), st.integers(1, 20)), min_size=1, max_size=4).map(
    lambda parts: [(60 * start, 60 * (start + hours)) for start, hours in parts]
)


def hours_in(ranges):
    return {minute // 60 % 24 for opens, closes in ranges for minute in range(opens, closes, 60)}


@given(RANGES, RANGES)
def test_windows_merge_and_intersect_as_sets_of_hours_do(one, other):
    windows = merged(one)
    covered = hours_in(one)
    assert hours_in(windows) == covered
    assert list(windows) == sorted(windows)
    assert len(windows) == max(1, sum((hour - 1) % 24 not in covered for hour in covered))
    assert hours_in(in_common([windows, merged(other)])) == covered & hours_in(other)
