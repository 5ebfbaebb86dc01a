"""The top of the report: the headline, the warnings and the main figures."""

import datetime
from collections.abc import Iterator

from epiroute.export.report.document import (
    Paragraph,
    Tile,
)
from epiroute.export.report.names import named
from epiroute.text import N_, _, dates, ngettext
from epiroute.text.numbers import number
from epiroute.tracing.report.model import Report

_WEEK = datetime.timedelta(7)


def headline(report: Report) -> str:
    return " ".join(_news(report)) if report.cases else _("No case is confirmed.")


def _news(report: Report) -> Iterator[str]:
    cases = report.cases
    if wild := sum(case.wild for case in cases):
        yield ngettext(
            "{count} case so far, {wild} of them in wild animals.",
            "{count} cases so far, {wild} of them in wild animals.",
            len(cases),
            wild=number(wild),
        )
    else:
        yield ngettext("{count} case so far.", "{count} cases so far.", len(cases))
    if report.cases_by_day:
        last = report.cases_by_day[-1]
        names = named([case.id for case in cases if case.confirmed == last.date])
        yield _("Last confirmed on {day}: {cases}.", day=dates.day(last.date, short=True), cases=names)
    if disinfected := sum(bool(case.disinfected and case.disinfected <= report.date) for case in cases):
        yield _("Disinfected: {number}.", number=number(disinfected))
    if former := sum(case.is_former for case in cases):
        yield ngettext(
            "Both zones are lifted for {count} case.", "Both zones are lifted for {count} cases.", former
        )
    if ready := sum(each.may_be_lifted(report.date) for each in report.lifting):
        yield ngettext("{count} zone may be lifted now.", "{count} zones may be lifted now.", ready)


def warnings(report: Report) -> Iterator[Paragraph]:
    plan = report.plan
    if plan is None:
        yield Paragraph(_("No plan is given, so every farm not yet visited is on nobody's sheet."), "warning")
    elif plan.is_outdated:
        if plan.zones_changed:
            cause = N_("The plan is outdated: the zones have changed since plan {plan} of {day}.")
        else:
            cause = N_(
                "The plan is outdated: the record of calls or another table has changed "
                "since plan {plan} of {day}."
            )
        effect = _("Planned visits and days of finishing may change with the next plan.")
        yield Paragraph(
            f"{_(cause, plan=plan.number, day=dates.calendar_date(plan.starts))} {effect}", "warning"
        )
    if rows := report.unplaced_case_rows:
        text = ngettext(
            "Not counted: {count} listed case with no farm or position.",
            "Not counted: {count} listed cases with no farm or position.",
            rows,
        )
        yield Paragraph(text, "warning")


def tiles(report: Report) -> Iterator[Tile]:
    week = sum(day.cases for day in report.cases_by_day if day.date > report.date - _WEEK)
    zones = [zone for zone in report.zones if zone.zone != "free"]
    # Translators: This and the next six stand under a large figure, with room for about 22 letters.
    yield Tile(number(sum(not case.is_former for case in report.cases)), _("Open cases"))
    yield Tile(number(week), _("New in 7 days (dated)") if report.undated_cases else _("New in 7 days"))
    yield Tile(number(len(report.suspected)), _("Suspected farms"))
    yield Tile(number(len(report.contacts)), _("Contact farms"))
    yield Tile(number(sum(zone.farms - zone.visited for zone in zones)), _("Unvisited in zones"))
    yield Tile(number(sum(each.until >= report.date for each in report.exposed)), _("Vehicles stopped"))
