"""Binds a site's sheets into one PDF, with a head and a foot that identify every loose page."""

import io
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import count
from pathlib import PurePosixPath

from epiroute.export.directions import leg_steps
from epiroute.export.formats import Files
from epiroute.export.names import printable
from epiroute.export.sheets.changes import changes_sheet
from epiroute.export.sheets.cover import cover_sheet
from epiroute.export.sheets.flow import BOTTOM, LEFT, TOP, WIDTH
from epiroute.export.sheets.pen import FONTS_IN_USE, Pen, Type, new_canvas
from epiroute.export.sheets.sheet import Guide, Sheet, trip_sheet
from epiroute.export.view import PlanView, SitePlan
from epiroute.text import _, use_locale
from epiroute.transports.outcome import titled

_RIGHT = LEFT + WIDTH


def pdf_files(view: PlanView) -> Files:
    guide = lru_cache(maxsize=4096)(partial(leg_steps, view.map_parts.atlas))  # Rounds repeat their legs.
    done = count()
    total = sum(2 * len(site_plan.trips) + 1 + site_plan.has_changes for site_plan in view.sites)

    def report() -> None:
        view.progress("Drawing route sheets", next(done), total)

    for site_plan in view.sites:
        yield from site_packs(view, site_plan, guide, report).items()


def site_packs(
    view: PlanView, site_plan: SitePlan, guide: Guide, report: Callable[[], None]
) -> dict[str, bytes]:
    """Return the site's files for one job, by their paths in the output folder."""
    with FONTS_IN_USE, use_locale(view.scenario.locale_for(site_plan.site.id)):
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
    content = io.BytesIO()
    canvas = new_canvas(content, title, sheets[0].stamp)
    canvas.setViewerPreference("Duplex", "Simplex")  # No trip on the back of another driver's.
    for number, sheet in enumerate(sheets):
        report()
        canvas.bookmarkPage(str(number))
        canvas.addOutlineEntry(printable(f"{sheet.title} {sheet.date}").strip(), str(number))
        with use_locale(sheet.locale):
            _print(Pen(canvas), view, site_plan, sheet)
    canvas.save()
    return content.getvalue()


def _print(pen: Pen, view: PlanView, site_plan: SitePlan, sheet: Sheet) -> None:
    large = Type(16, bold=True)
    plain = Type(9)
    strong = Type(9, bold=True)
    pages = sheet.flow.pages
    for number, page in enumerate(pages, 1):
        pen.text(LEFT, TOP + 26, large.cut(sheet.title, WIDTH - 190), large)
        pen.text(_RIGHT, TOP + 26, sheet.date, Type(13, bold=True), "right")
        pen.text(
            LEFT, TOP + 12, strong.cut(titled(site_plan.site), WIDTH - plain.width(sheet.stamp) - 10), strong
        )
        pen.text(_RIGHT, TOP + 12, sheet.stamp, plain, "right")
        pen.lines([[(LEFT, TOP + 6), (_RIGHT, TOP + 6)]], 1.2)
        for x, top, block in page:
            with pen.at(x, top):
                block.draw(pen)
        pen.text(LEFT, BOTTOM - 14, sheet.footnote, Type(7))
        if phone := view.scenario.settings.crisis_phone:
            pen.text(LEFT, BOTTOM - 25, strong.cut(_("Crisis centre: {phone}", phone=phone), WIDTH), strong)
        if number < len(pages):
            place = _("Page {page} of {pages}, continued on the next", page=number, pages=len(pages))
        else:
            place = _("Page {page} of {pages}", page=number, pages=len(pages))
        pen.text(_RIGHT, BOTTOM - 14, place, Type(7, bold=True), "right")
        pen.canvas.showPage()
