"""Binds a site's sheets into one PDF, with a head and a foot that identify every loose page."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import count
from pathlib import PurePosixPath

from epiroute.export.directions import leg_steps
from epiroute.export.formats import Files
from epiroute.export.pdf.document import PdfDocument
from epiroute.export.pdf.style import Type
from epiroute.export.sheets.briefing import Guide
from epiroute.export.sheets.changes import changes_sheet
from epiroute.export.sheets.cover import cover_sheet
from epiroute.export.sheets.page import left_and_right, one_line, print_pages
from epiroute.export.sheets.pen import Pen
from epiroute.export.sheets.sheet import Sheet, trip_sheet
from epiroute.export.view import PlanView, SitePlan
from epiroute.text import _, use_locale
from epiroute.transports.outcome import titled


def pdf_files(view: PlanView) -> Files:
    guide = lru_cache(maxsize=4096)(partial(leg_steps, view.map_parts.atlas))  # Rounds repeat their legs.
    done = count()
    total = sum(2 * len(site_plan.trips) + 1 + site_plan.has_changes for site_plan in view.sites)

    def report() -> None:
        view.progress("Drawing route sheets", next(done), total)

    for site_plan in view.sites:
        yield from _site_packs(view, site_plan, guide, report).items()


def _site_packs(
    view: PlanView, site_plan: SitePlan, guide: Guide, report: Callable[[], None]
) -> dict[str, bytes]:
    """Return the site's files for one job, by their paths in the output folder."""
    with use_locale(view.scenario.locale_for(site_plan.site.id)):
        packs = _packs(view, site_plan, guide, report)
    name = PurePosixPath(site_plan.folder).name
    return {f"{site_plan.folder}/{name}{ending}{site_plan.tag}.pdf": pack for ending, pack in packs.items()}


def _packs(view: PlanView, site_plan: SitePlan, guide: Guide, report: Callable[[], None]) -> dict[str, bytes]:
    """Return each file by the ending of its name. One site's download is one file, with its changes first."""
    sheets = []
    for trip in site_plan.trips:
        report()
        with use_locale(view.scenario.locale_for(site_plan.site.id, site_plan.vehicle_by_trip[trip.id].id)):
            sheets.append(trip_sheet(view, site_plan, trip, guide))
    changes, untold = changes_sheet(view, site_plan) if site_plan.has_changes else (None, ())
    sheets.insert(0, cover_sheet(view, site_plan, sheets, untold))
    title = _("Route sheets for {site}", site=titled(site_plan.site))
    if changes and view.only_site is not None:
        return {"": _bound(view, site_plan, title, [changes, *sheets], report)}
    packs = {"": _bound(view, site_plan, title, sheets, report)}
    if changes:
        packs["-changes"] = _bound(
            view, site_plan, _("Changes for {site}", site=titled(site_plan.site)), [changes], report
        )
    return packs


def _bound(
    view: PlanView, site_plan: SitePlan, title: str, sheets: Sequence[Sheet], report: Callable[[], None]
) -> bytes:
    document = PdfDocument(title, sheets[0].stamp, view.scenario.settings.paper)
    for sheet in sheets:
        report()
        document.add_bookmark(f"{sheet.title} {sheet.date}".strip())
        with use_locale(sheet.locale):
            _print(document, view, site_plan, sheet)
    return document.finish(one_sided=True)  # No trip on the back of another driver's.


def _print(document: PdfDocument, view: PlanView, site_plan: SitePlan, sheet: Sheet) -> None:
    strong = Type(9, bold=True)
    phone = view.scenario.settings.crisis_phone

    def head(pen: Pen) -> None:
        left_and_right(pen, 26, (sheet.title, Type(16, bold=True)), (sheet.date, Type(13, bold=True)))
        left_and_right(pen, 12, (titled(site_plan.site), strong), (sheet.stamp, Type(9)))

    def foot(pen: Pen, number: int, count: int) -> None:
        one_line(pen, -12, sheet.footnote, Type(7))
        if number < count:
            place = _("Page {page} of {pages}, continued on the next", page=number, pages=count)
        else:
            place = _("Page {page} of {pages}", page=number, pages=count)
        centre = _("Crisis centre: {phone}", phone=phone) if phone else ""
        left_and_right(pen, -23, (centre, strong), (place, Type(7, bold=True)))

    print_pages(document, sheet.flow, head, foot)
