"""The report's two charts: cases and visits, day by day."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

from epiroute.export.report.document import (
    Chart,
    Series,
)
from epiroute.export.symbols import SYMBOLS
from epiroute.text import _, dates, ngettext, pgettext
from epiroute.text.numbers import number
from epiroute.tracing.report.model import Report

_DAY = datetime.timedelta(1)
_CURVE_DAYS = (14, 120)  # The fewest and the most.
_VISIT_DAYS = (7, 28)  # The same, before the report's date and after it.


def case_curve(report: Report) -> Chart:
    counts = {day.date: day.cases for day in report.cases_by_day}
    fewest, most = (report.date - (days - 1) * _DAY for days in _CURVE_DAYS)
    days = _days(min([fewest, *(date for date in counts if date >= most)]), report.date)
    shown = [counts.get(day, 0) for day in days]
    hidden = list(_outside(counts, days))
    if report.undated_cases:
        hidden.append(ngettext("{count} with no date", "{count} with no date", report.undated_cases))
    caption = ngettext("{count} case shown.", "{count} cases shown.", sum(shown))
    series = [Series(_("Cases confirmed"), SYMBOLS["infected"].fill, shown)]
    return _chart(_("Cases by day"), caption, hidden, report, days, series)


def visits_chart(report: Report) -> Chart:
    by_date = {day.date: day for day in report.visits_by_day}
    fewest, most = _VISIT_DAYS
    near = [date for date in by_date if abs((date - report.date).days) <= most]
    days = _days(min([report.date - (fewest - 1) * _DAY, *near]), max([report.date, *near]))
    series = []
    totals = {}
    for name, label, colour in (
        # Translators: These four share one line of a legend, with room for about 50 letters in all.
        ("recorded", pgettext("visits", "On record"), "#14663a"),
        ("presumed", pgettext("visits", "Presumed"), "#f0b429"),
        ("missed", pgettext("visits", "Missed"), "#d7000f"),
        ("planned", pgettext("visits", "Planned"), "#9cc3e6"),
    ):
        series.append(Series(label, colour, [getattr(by_date.get(day), name, 0) for day in days]))
        totals[name] = number(sum(getattr(day, name) for day in by_date.values()))
    # Translators: Each placeholder is a number.
    caption = _(
        "Visits in all: {recorded} on record, {presumed} presumed, {missed} missed, {planned} planned.",
        **totals,
    )
    counts = {date: day.recorded + day.presumed + day.missed + day.planned for date, day in by_date.items()}
    hidden = list(_outside(counts, days))
    return _chart(_("Farms visited against the plan"), caption, hidden, report, days, series)


def _days(first: datetime.date, last: datetime.date) -> list[datetime.date]:
    return [first + step * _DAY for step in range((last - first).days + 1)]


def _chart(
    title: str,
    caption: str,
    hidden: list[str],
    report: Report,
    days: list[datetime.date],
    series: list[Series],
) -> Chart:
    if hidden:
        caption += " " + _("Not shown: {counts}.", counts=", ".join(hidden))
    return Chart(title, caption, [dates.day_and_month(day) for day in days], days.index(report.date), series)


def _outside(counts: Mapping[datetime.date, int], days: Sequence[datetime.date]) -> Iterator[str]:
    if before := sum(count for date, count in counts.items() if date < days[0]):
        yield _("{number} before {day}", number=number(before), day=dates.calendar_date(days[0]))
    if after := sum(count for date, count in counts.items() if date > days[-1]):
        yield _("{number} after {day}", number=number(after), day=dates.calendar_date(days[-1]))
