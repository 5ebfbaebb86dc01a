"""Numbers, dates and measures, against Babel's own formatting and the units' definitions."""

import datetime

import pytest
from babel.numbers import format_decimal

from epiroute.text import Locale, dates, measures, use_locale
from epiroute.text.languages import accepted_language, find_language, languages
from epiroute.text.numbers import number


@pytest.mark.parametrize("language", languages())
def test_numbers_are_those_of_the_language(language):
    with use_locale(Locale(language)):
        for value in (0, 0.24, 7.1, 999.94, 12_345.67, 1_234_567.89):
            assert number(value, 1) == format_decimal(value, "#,##0.0", locale=language)
            assert number(value, 2, trim=True) == format_decimal(value, "#,##0.##", locale=language)


@pytest.mark.parametrize(
    ("language", "text"), [("en", "4,500"), ("nl", "4.500"), ("pl", "4500"), ("sq", "4500")]
)
def test_a_number_of_four_digits(language, text):
    with use_locale(Locale(language)):
        assert number(4500) == text


@pytest.mark.parametrize(
    ("language", "text"),
    [("en", "Wednesday 2026-03-04"), ("de", "Mittwoch, 4. März 2026"), ("pl", "środa, 4 marca 2026")],
)
def test_a_day_names_its_month_so_that_nobody_reads_it_the_other_way_round(language, text):
    with use_locale(Locale(language)):
        assert dates.day(datetime.datetime(2026, 3, 4, 23, 30)) == text


@pytest.mark.parametrize(("language", "text"), [("en", "04 Mar"), ("de", "4. März"), ("hu", "márc. 4.")])
def test_a_day_with_no_year_has_the_order_and_the_marks_of_the_language(language, text):
    with use_locale(Locale(language)):
        assert dates.day_and_month(datetime.date(2026, 3, 4)) == text


@pytest.mark.parametrize(
    ("measure", "arguments", "metric", "imperial"),
    [
        (measures.road_distance, [160.9344], "160.9 km", "100.0 mi"),
        (measures.rough_distance, [0.1524], "150 m", "500 ft"),
        (measures.rough_distance, [0.8047], "800 m", "0.5 mi"),
        (measures.amount, [3785.4, "L"], "3,785 L", "1,000 US gal"),
        (measures.amount, [453.6, "kg"], "454 kg", "1,000 lb"),
        (measures.amount, [12.5, "crates"], "12.5 crates", "12.5 crates"),
        (measures.amount, [1, "animals"], "1 animal", "1 animal"),
        (measures.weight, [7.5], "7.5 t", "16,535 lb"),
        (measures.length, [4.1148], "4.11 m", "13 ft 6 in"),
    ],
)
def test_measures(measure, arguments, metric, imperial):
    assert measure(*arguments) == metric
    with use_locale(Locale(units="imperial")):
        assert measure(*arguments) == imperial


@pytest.mark.parametrize(
    "text", ["nl", " NL ", "nl-BE", "nl_NL", "Dutch", "Nederlands", "neerlandais", "Vlaams"]
)
def test_a_language_goes_by_its_code_or_any_of_its_names(text):
    assert find_language(text) == "nl"


@pytest.mark.parametrize("text", ["", "xx", "../nl", "nl.po", "Klingon"])
def test_what_is_no_language(text):
    assert find_language(text) is None


@pytest.mark.parametrize(
    ("header", "language"),
    [("", "en"), ("*", "en"), ("cy, de-AT;q=0.8, en;q=0.5", "de"), ("en-GB,pl", "en"), ("en-XA", "en-XA")],
)
def test_a_request_gets_the_first_of_its_wishes_that_can_be_met(header, language):
    assert accepted_language(header) == language
