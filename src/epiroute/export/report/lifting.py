"""The report's table of when each zone may be lifted, and what stands in the way."""

import datetime
from collections.abc import Iterator

from epiroute.export.report.document import (
    Column,
    Entry,
    Paragraph,
    Part,
    Table,
)
from epiroute.export.report.names import MAX_NAMED, named, short_id
from epiroute.export.report.visits import finish
from epiroute.export.sheets.terms import zone_title
from epiroute.plan import ZoneName
from epiroute.scenario.lifting import Finding
from epiroute.text import N_, NN_, _, dates, ngettext
from epiroute.text.numbers import number
from epiroute.tracing.report.model import Lifting, Progress, Report

_SUMS: dict[ZoneName, tuple[str, str]] = {
    "quarantine": NN_("{count} quarantine zone: {parts}.", "{count} quarantine zones: {parts}."),
    "surveillance": NN_("{count} surveillance zone: {parts}.", "{count} surveillance zones: {parts}."),
}
_BLOCKED_BY: dict[Finding, str] = {
    "suspected": N_("Under suspicion: {farms}."),
    "contact": N_("Contact not yet cleared: {farms}."),
    "pending": N_("Result awaited: {farms}."),
    "unvisited": N_("Not visited: {farms}."),
}


def lifting_parts(report: Report, most_rows: int) -> Iterator[Part]:
    if not report.lifting:
        yield Paragraph(_("No zone stands."))
        return
    if len(report.lifting) > 2:
        yield from (Paragraph(text) for zone in _SUMS if (text := _sum(report, zone)))
    columns = [
        Column(_("Case and zone"), 92),
        Column(_("Farms visited"), 98),
        Column(_("Visits finished"), 84),
        Column(_("Earliest day"), 84),
        Column(_("What blocks it"), 0),
    ]
    most_named = 12 if len(report.lifting) <= MAX_NAMED else 3
    rows = [
        [
            Entry(
                _("Official polygons") if each.case is None else short_id(each.case), zone_title(each.zone)
            ),
            _visited(each),
            finish(each, report),
            _earliest(each),
            _blocks(each, report.date, most_named),
        ]
        for each in report.lifting[:most_rows]
    ]
    yield Table(columns, rows)
    note = _(
        "The earliest day counts from the disinfection of the case. Only the authority lifts a zone. Each "
        "row counts the visits since its own case, and a farm may lie in several zones."
    )
    if hidden := len(report.lifting) - len(rows):
        cut = ngettext(
            "Not shown: {count} more zone. The report's JSON has all.",
            "Not shown: {count} more zones. The report's JSON has all.",
            hidden,
        )
        note = f"{cut} {note}"
    yield Paragraph(note, "note")


def _sum(report: Report, zone: ZoneName) -> str:
    own = [each for each in report.lifting if each.zone == zone and each.case is not None]
    if not own:
        return ""
    due = [each for each in own if each.earliest and each.earliest <= report.date]
    later = [each.earliest for each in own if each.earliest and each.earliest > report.date]
    counts = {
        # Translators: These four count zones.
        NN_("{count} may be lifted now", "{count} may be lifted now"): sum(not each.blocking for each in due),
        NN_("{count} held only by farms", "{count} held only by farms"): sum(
            bool(each.blocking) for each in due
        ),
        NN_("{count} not before {day}", "{count} not before {day}"): len(later),
        NN_("{count} with no date of disinfection", "{count} with no date of disinfection"): sum(
            each.earliest is None for each in own
        ),
    }
    day = dates.calendar_date(min(later, default=report.date))
    parts = "; ".join(ngettext(*forms, count, day=day) for forms, count in counts.items() if count)
    return ngettext(*_SUMS[zone], len(own), parts=parts)


def _visited(progress: Progress) -> Entry:
    of_visited = {
        # Translators: These five count farms.
        NN_("{count} negative", "{count} negative"): progress.negative,
        NN_("{count} pending", "{count} pending"): progress.pending,
    }
    others = {
        NN_("{count} planned", "{count} planned"): progress.planned,
        NN_("{count} presumed", "{count} presumed"): progress.presumed,
        NN_("{count} on no sheet", "{count} on no sheet"): progress.unplanned,
    }
    notes = (
        ", ".join(ngettext(*forms, count) for forms, count in counts.items() if count)
        for counts in (of_visited, others)
    )
    share = _("{done} of {total}", done=number(progress.visited), total=number(progress.farms))
    return Entry(share, "; ".join(filter(None, notes)))


def _earliest(lifting: Lifting) -> Entry:
    # Translators: The day of lifting that has been entered.
    note = _("set for {day}", day=dates.calendar_date(lifting.lifted)) if lifting.lifted else ""
    if lifting.earliest:
        return Entry(dates.day(lifting.earliest, short=True), note)
    return Entry(_("by the authority") if lifting.case is None else _("not known"), note)


def _blocks(lifting: Lifting, today: datetime.date, most_named: int) -> Entry:
    if lifting.may_be_lifted(today):
        return Entry(_("Nothing: it may be lifted"), strong=True)
    causes = []
    if lifting.earliest and lifting.earliest > today:
        causes.append(
            ngettext("{count} day to wait", "{count} days to wait", (lifting.earliest - today).days)
        )
    elif lifting.earliest is None and lifting.case is not None:
        causes.append(_("No date of disinfection"))
    if lifting.blocking:
        causes.append(ngettext("{count} farm", "{count} farms", lifting.blocked_by))
    farms = [
        _(_BLOCKED_BY[finding], farms=named(ids, most_named)) for finding, ids in lifting.blocking.items()
    ]
    return Entry("; ".join(causes) or _("No farm"), " ".join(farms))
