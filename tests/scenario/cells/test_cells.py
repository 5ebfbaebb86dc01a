"""Single cells: angles, grid references, litres, dates and words."""

import datetime

import pytest

from epiroute.scenario.cells.degrees import read_degrees
from epiroute.scenario.cells.grid_references import read_grid_reference
from tests.scenario.folders import as_text, codes


def with_column(header, cells, delimiter=",", lon="1.23456"):
    rows = [[f"F{n}", lon, lon, cell] for n, cell in enumerate(cells)]
    return as_text([["id", "lon", "lat", header], *rows], delimiter=delimiter)


@pytest.mark.parametrize(
    "text",
    [
        "-0.6125",
        "−0,6125",
        "0.6125W",
        "W 0.6125°",
        "0°36'45\"W",
        "0° 36′ 45″ W",
        "-0 36 45",
        "0:36:45W",
        "0°36.75'W",
        "0d36m45sW",
        "-6.125e-1",
    ],
)
def test_forms_of_an_angle(text):
    assert read_degrees(text, "longitude")[0] == pytest.approx(-0.6125)


@pytest.mark.parametrize(
    "text", ["0.6125-", "0°61'00\"W", "52°N", "-0.6E", "1.5°30'", "52.617.855", "inf", "W1E"]
)
def test_a_doubtful_angle_is_refused(text):
    with pytest.raises(ValueError, match=r"longitude|minus"):
        read_degrees(text, "longitude")


@pytest.mark.parametrize(
    ("text", "square"),
    [
        ("SV 00000 00000", (0, 0, 1)),
        ("TG 51409 13177", (651_409, 313_177, 1)),
        ("sk93760313", (493_760, 303_130, 10)),
        ("NN 166 712", (216_650, 771_250, 100)),
        ("HU 39 75", (439_500, 1_175_500, 1000)),
    ],
)
def test_grid_references(text, square):
    assert read_grid_reference(text) == square


@pytest.mark.parametrize("text", ["SK 937 03133", "SK937031 3", "SI 9376 0313", "9376 0313", "O 159 347"])
def test_a_faulty_grid_reference_is_refused(text):
    with pytest.raises(ValueError, match="grid reference"):
        read_grid_reference(text)


@pytest.mark.parametrize(
    ("cells", "delimiter", "lon", "litres"),
    [
        (["2,077", "850"], ",", "1.23456", [2077, 850]),
        (["2.077", "850"], ";", "1,23456", [2077, 850]),
        (["2.077", "850,5"], ";", "1.23456", [2077, 850.5]),
        (["1 250,5", "12'400", "300 L", "1.234.567"], ";", "1,23456", [1250.5, 12400, 300, 1234567]),
        (["850.125", "0"], ",", "1.23456", [850.125, 0]),
    ],
)
def test_litres_are_settled_by_their_table(folder, cells, delimiter, lon, litres):
    scenario = folder.load(farms=with_column("milk_l", cells, delimiter, lon))
    assert [farm.milk_l for farm in scenario.farms] == litres


def test_litres_that_nothing_settles_need_the_setting(folder):
    assert "may be 2.077 or 2077" in folder.refusal(farms=with_column("milk_l", ["2.077"]))
    assert folder.load('[farms]\nfile = "farms.csv"\ndecimal = ","').farms[0].milk_l == 2077


@pytest.mark.parametrize("cell", ["-5", "inf", "1e400", "12 gallons", "1,2,3", "1_000"])
def test_bad_litres_are_refused(folder, cell):
    refusal = folder.refusal(farms=with_column("milk_l", [cell]))
    assert 'row 2, column "milk_l": ' in refusal and f'"{cell}" is ' in refusal


@pytest.mark.parametrize(
    "cells",
    [
        ["2026-02-03"], ["2026-02-03T14:00:00+01:00"], ["20260203"], ["46056"], ["3.2.2026"], ["3 Feb 2026"],
        ["03-Feb-26"], ["Tuesday, February 3rd, 2026"], ["3 février 2026"], ["03/02/2026", "21/02/2026"],
        ["2/3/26 9:15 AM", "2/21/26"],
    ],
)  # fmt: skip
def test_forms_of_a_date(folder, cells):
    assert folder.load(farms=with_column("last_visit", cells)).farms[0].last_visit == datetime.date(
        2026, 2, 3
    )


@pytest.mark.parametrize("others", [[], ["21/02/2026", "02/21/2026"]])
def test_a_date_that_its_column_does_not_settle_is_refused(folder, others):
    said = folder.refusal(farms=with_column("last_visit", ["03/04/2026", "03/04/2026", *others]))
    assert 'rows 2, 3, column "last_visit": If the day is first, set dates = "day-first"' in said


def test_the_year_9999_means_never(folder):
    assert folder.load(farms=with_column("last_visit", ["9999-12-31"])).farms[0].last_visit is None
    assert "is not a date" in folder.refusal(farms=with_column("last_visit", ["9998-12-31"]))


def test_the_order_of_dates_can_be_set(folder):
    scenario = folder.load(
        '[farms]\nfile = "farms.csv"\ndates = "month-first"', farms=with_column("last_visit", ["03/04/2026"])
    )
    assert scenario.farms[0].last_visit == datetime.date(2026, 3, 4)
    assert codes(scenario) == ["future-visit"]


@pytest.mark.parametrize(
    ("cell", "species"),
    [
        ("Swine", {"pigs"}),
        ("Dairy cattle and sheep", {"cattle", "sheep"}),
        ("varkens / runderen", {"pigs", "cattle"}),
        ("Laying hens (12000)", {"poultry"}),
        ("guinea pigs", {"other"}),
    ],
)
def test_species_words(folder, cell, species):
    assert folder.load(farms=with_column("species", [cell])).farms[0].species == species


def test_an_unknown_species_counts_as_susceptible_and_is_named(folder):
    scenario = folder.load(farms=with_column("species", ["świnie", "cattle", "cattle;porkers", "", "2"]))
    assert [scenario.susceptible(farm) for farm in scenario.farms] == [True, False, True, True, True]
    assert '"świnie" (1 row)' in scenario.warnings[0].message


def test_values_translate_each_species_of_a_list(folder):
    toml = '[farms]\nfile = "farms.csv"\nvalues.species = { 1 = "cattle", 2 = "pigs" }'
    assert folder.load(toml, farms=with_column("species", ["01;2"])).farms[0].species == {"cattle", "pigs"}


@pytest.mark.parametrize("cell", ["uninfected", "not infected", "infected?", "yes"])
def test_a_status_is_never_guessed(folder, cell):
    assert f'"{cell}" is not a status' in folder.refusal(farms=with_column("status", [cell]))
