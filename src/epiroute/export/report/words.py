"""Puts the report's sections together, in the current language."""

import datetime
from collections.abc import Iterator
from typing import cast

from epiroute.errors import counted
from epiroute.export.report.by_day import case_curve, visits_chart
from epiroute.export.report.document import Charts, Document, Map, Paragraph, Part, Section, Tiles
from epiroute.export.report.lifting import lifting_parts
from epiroute.export.report.opening import headline, tiles, warnings
from epiroute.export.report.vehicles import exposed_parts, team_parts
from epiroute.export.report.visits import finish, progress_parts
from epiroute.export.sheets.terms import disease_name, zone_title
from epiroute.export.times import date_and_time
from epiroute.scenario.model.diseases import DiseaseName
from epiroute.text import _, dates
from epiroute.tracing.report.model import Report

MAX_ROWS = 20


def document_of(report: Report, most_rows: int = MAX_ROWS) -> Document:
    """`most_rows` bounds the table of lifting, and half of it that of the exposed vehicles."""
    opening: list[Part] = [
        Paragraph(headline(report)),
        *warnings(report),
        Tiles(list(tiles(report))),
        Map(_("Map of the zones, the cases, and the farms by how far their visits are.")),
    ]
    sections = [
        Section("", opening),
        Section(_("Progress of the vets' visits"), list(progress_parts(report))),
        Section("", [Charts([case_curve(report), visits_chart(report)])]),
        Section(_("When each zone may be lifted"), list(lifting_parts(report, most_rows))),
        Section(_("Teams in use"), list(team_parts(report))),
        Section(_("Exposed vehicles"), list(exposed_parts(report, most_rows // 2))),
    ]
    return Document(_title(report), _as_of(report), sections, _footer(report))


def summary_lines(report: Report) -> Iterator[str]:
    """Yield what the command prints, which is English."""
    yield f"{_title(report)}, {_as_of(report)}"
    yield headline(report)
    yield from (warning.text for warning in warnings(report))
    for zone in report.zones:
        end = finish(zone, report)
        yield (
            f"{zone_title(zone.zone)}: {zone.visited:,} of {counted(zone.farms, 'farm')} visited, "
            f"{zone.planned:,} planned, {zone.presumed:,} only presumed, {zone.unplanned:,} on nobody's "
            f"sheet. Finished: {end.text}{f' ({end.note})' if end.note else ''}."
        )


def page_number(number: int, pages: int) -> str:
    return _("Page {page} of {pages}", page=number, pages=pages)


def _title(report: Report) -> str:
    return _("{disease}: situation report", disease=disease_name(cast(DiseaseName, report.disease)))


def _as_of(report: Report) -> str:
    time = f", {dates.clock(report.now)}" if report.now.time() != datetime.time() else ""
    return dates.day(report.date) + time


def _footer(report: Report) -> str:
    if plan := report.plan:
        return _(
            "Made by epiroute with plan {plan} ({fingerprint}) of {time}.",
            plan=plan.number,
            fingerprint=plan.fingerprint,
            time=date_and_time(plan.starts),
        )
    return _("Made by epiroute with no plan.")
