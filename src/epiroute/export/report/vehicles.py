"""The report's tables of the teams in use and the exposed vehicles."""

from collections.abc import Iterator

from epiroute.export.report.document import Column, Entry, Paragraph, Part, Table
from epiroute.export.report.names import named, short_id
from epiroute.export.times import date_and_time
from epiroute.text import _, dates, ngettext, pgettext
from epiroute.text.numbers import number
from epiroute.tracing.report.model import Report


def team_parts(report: Report) -> Iterator[Part]:
    if not report.teams:
        yield Paragraph(_("No site has a team."))
        return
    titles = (
        _("Teams or vehicles"),
        _("At work on this day"),
        _("In the plan"),
        pgettext("vehicles", "Stopped"),
    )
    rows = [
        [
            Entry(pgettext("job", each.title)),
            Entry(_("as needed") if each.available is None else number(each.available)),
            Entry(number(each.today)),
            Entry(number(each.in_plan) if report.plan else _("no plan")),
            Entry(number(each.stopped), strong=each.stopped > 0),
        ]
        for each in report.teams
    ]
    yield Table([Column(_("Job"), 0), *(Column(title, 94, True) for title in titles)], rows)


def exposed_parts(report: Report, most_rows: int) -> Iterator[Part]:
    columns = [
        Column(_("Vehicle"), 90),
        # Translators: Heads a column of infected farms.
        Column(_("Called at"), 100),
        Column(_("Last call there"), 94),
        # Translators: Heads a column of days.
        Column(_("Stopped up to"), 84),
        Column(_("Went on to"), 0),
    ]
    rows = [
        [
            Entry(short_id(each.vehicle)),
            Entry(named(each.farms, 2)),
            Entry(date_and_time(each.last_call), pgettext("a call was", "presumed") if each.presumed else ""),
            Entry(
                dates.day(each.until, short=True),
                pgettext("a period is", "over") if each.until < report.date else "",
            ),
            Entry(named(each.went_on_to) or _("no other farm")),
        ]
        for each in report.exposed[:most_rows]
    ]
    if report.exposed:
        yield Paragraph(_exposed_sum(report))
        yield Table(columns, rows)
    else:
        # Translators: No exposed vehicle is known.
        yield Paragraph(_("None is known."))
    if hidden := len(report.exposed) - len(rows):
        text = ngettext(
            "Not shown: {count} more vehicle. The report's JSON has all.",
            "Not shown: {count} more vehicles. The report's JSON has all.",
            hidden,
        )
        yield Paragraph(text, "note")
    if report.exposed_unknown:
        text = _(
            "The record does not say which vehicle called at the infected {farms}.",
            farms=named(report.exposed_unknown),
        )
        yield Paragraph(text, "warning")


def _exposed_sum(report: Report) -> str:
    count = len({farm for each in report.exposed for farm in each.went_on_to})
    farms = ngettext("{count} other farm", "{count} other farms", count) if count else _("no other farm")
    # Translators: {farms} is "2 other farms" or "no other farm".
    return ngettext(
        "{count} vehicle called at a farm that is now infected, and went on to {farms}.",
        "{count} vehicles called at a farm that is now infected, and went on to {farms}.",
        len(report.exposed),
        farms=farms,
    )
