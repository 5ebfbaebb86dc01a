"""The report's table of how far the vets' visits are in each zone."""

from collections.abc import Iterator

from epiroute.export.report.document import Column, Entry, Paragraph, Part, Table
from epiroute.export.sheets.terms import zone_title
from epiroute.text import NN_, _, dates, ngettext, pgettext
from epiroute.text.numbers import number
from epiroute.tracing.report.model import Progress, Report

_UNPLANNED = {
    # Translators: The counts of this file are of farms.
    "no-site": NN_("{count} with no vet named", "{count} with no vet named"),
    "missed": NN_("{count} missed", "{count} missed"),
    "not-in-plan": NN_("{count} not in this plan", "{count} not in this plan"),
    "not-due": NN_(
        "{count} last visited perhaps before the zone began",
        "{count} last visited perhaps before the zone began",
    ),
    "off-network": NN_("{count} too far from any road", "{count} too far from any road"),
    "unreachable": NN_("{count} with no lawful way", "{count} with no lawful way"),
    "too-long": NN_("{count} too far for one trip", "{count} too far for one trip"),
    "no-station": NN_(
        "{count} with no disinfection station within reach",
        "{count} with no disinfection station within reach",
    ),
    "no-vehicle": NN_("{count} with no team available", "{count} with no team available"),
}
_OTHER_REASON = NN_("{count} left out as {reason}", "{count} left out as {reason}")


def finish(progress: Progress, report: Report) -> Entry:
    """Say when the last farm will have been visited."""
    if progress.finishes:
        return Entry(
            dates.day(progress.finishes, short=True), _("with repeat visits") if progress.due_again else ""
        )
    if not progress.farms:
        return Entry(_("no farm to visit"))
    if progress.visited == progress.farms:
        return Entry(_("all visited"), _("repeat visits are due") if progress.due_again else "")
    if report.plan is None:
        return Entry(_("no plan"))
    last = progress.last_visit_planned
    if progress.presumed and not progress.unplanned:
        return Entry(
            dates.day(last, short=True) if last else _("no visit is left"), _("if presumed visits were made")
        )
    note = _("last visit {day}", day=dates.calendar_date(last)) if last else ""
    return Entry(_("not by this plan"), note, strong=True)


def progress_parts(report: Report) -> Iterator[Part]:
    columns = [
        Column(_("Zone"), 0),
        Column(_("Farms"), 42, True),
        # Translators: This and the next six head narrow columns that count farms. Use short words.
        Column(pgettext("farms", "Visited"), 44, True),
        Column(_("Of these, negative"), 50, True),
        Column(_("Of these, pending"), 50, True),
        Column(pgettext("farms", "Planned"), 46, True),
        Column(_("Only presumed"), 52, True),
        Column(_("On nobody's sheet"), 60, True),
        Column(pgettext("day of the last visit", "Finished"), 90),
    ]
    rows = []
    for zone in report.zones:
        counts = (zone.farms, zone.visited, zone.negative, zone.pending, zone.planned, zone.presumed)
        apart = ngettext("{count} more not chosen", "{count} more not chosen", zone.not_chosen)
        rows.append(
            [
                Entry(zone_title(zone.zone), apart if zone.not_chosen else ""),
                *(Entry(number(count)) for count in counts),
                Entry(number(zone.unplanned), strong=zone.unplanned > 0 and zone.zone != "free"),
                finish(zone, report),
            ]
        )
    yield Table(columns, rows) if rows else Paragraph(_("No farm with a position is at risk."))
    yield Paragraph(" ".join(_notes(report)), "note")


def _notes(report: Report) -> Iterator[str]:
    yield _(
        "Farms are those at risk. A visit counts if it is on record since the zone began. A presumed visit "
        "was planned for a time that has passed, and is not on record."
    )
    if any(zone.not_chosen for zone in report.zones):
        yield _("Farms not chosen are outside the sample, or in a zone where vets do not visit.")
    for zone in report.zones if report.plan else ():
        reasons = [
            ngettext(*_UNPLANNED.get(reason, _OTHER_REASON), count, reason=reason)
            for reason, count in zone.unplanned_reasons.items()
        ]
        if reasons:
            yield _(
                "{zone}, on nobody's sheet: {reasons}.",
                zone=zone_title(zone.zone),
                reasons="; ".join(reasons),
            )
    if again := sum(zone.due_again for zone in report.zones):
        yield _("Due for another visit: {number} of the farms visited.", number=number(again))
    if farms := report.no_position:
        yield ngettext(
            "Not counted: {count} farm with no position, which may lie in any zone.",
            "Not counted: {count} farms with no position, which may lie in any zone.",
            len(farms),
        )
