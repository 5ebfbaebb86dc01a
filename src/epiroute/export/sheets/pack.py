"""Binds a site's sheets into one PDF, with a head and a foot that identify every loose page."""

import io
import threading
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import count
from pathlib import PurePosixPath

from reportlab import rl_config
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from epiroute.export.directions import Atlas, leg_steps
from epiroute.export.formats import Files
from epiroute.export.names import printable
from epiroute.export.sheets.cover import cover_sheet
from epiroute.export.sheets.flow import BOTTOM, LEFT, TOP, WIDTH
from epiroute.export.sheets.pen import Pen, Type
from epiroute.export.sheets.sheet import Guide, Sheet, trip_sheet
from epiroute.export.view import PlanView, SitePlan
from epiroute.transports.outcome import titled

_RIGHT = LEFT + WIDTH
_VOID = "A newer plan makes this sheet void. Check its mark before you set off."
# ReportLab's fonts are shared by all documents, and cutting a subset from one moves its read position.
_FONTS_IN_USE = threading.Lock()
rl_config.useA85 = 0  # Keeping a PDF to seven bits takes a fifth of the time, and makes it a quarter larger.


def pdf_files(view: PlanView) -> Files:
    guide = lru_cache(maxsize=4096)(partial(leg_steps, Atlas(view.network)))  # Rounds repeat their legs.
    done = count()
    total = sum(2 * len(site_plan.trips) + 1 for site_plan in view.sites)
    for site_plan in view.sites:
        with _FONTS_IN_USE:
            pack = _pack(
                view, site_plan, guide, lambda: view.progress("Drawing route sheets", next(done), total)
            )
        yield f"{site_plan.folder}/{PurePosixPath(site_plan.folder).name}.pdf", pack


def _pack(view: PlanView, site_plan: SitePlan, guide: Guide, report: Callable[[], None]) -> bytes:
    content = io.BytesIO()
    canvas = Canvas(content, A4, pageCompression=1, invariant=1, initialFontName=Type(8).font, lang="en")
    canvas.setTitle(printable(f"Route sheets for {titled(site_plan.site)}"))
    canvas.setSubject(view.stamp)
    canvas.setAuthor("")
    canvas.setCreator("epiroute")
    canvas.setViewerPreference("Duplex", "Simplex")  # No trip on the back of another driver's.
    sheets = []
    for trip in site_plan.trips:
        report()
        sheets.append(trip_sheet(view, site_plan, trip, guide))
    for number, sheet in enumerate([cover_sheet(view, site_plan, sheets), *sheets]):
        report()
        canvas.bookmarkPage(str(number))
        canvas.addOutlineEntry(printable(f"{sheet.title} {sheet.date}").strip(), str(number))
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
        pen.text(LEFT, TOP + 12, strong.cut(titled(site_plan.site), WIDTH - 190), strong)
        pen.text(_RIGHT, TOP + 12, view.stamp, plain, "right")
        pen.lines([[(LEFT, TOP + 6), (_RIGHT, TOP + 6)]], 1.2)
        for x, top, block in page:
            with pen.at(x, top):
                block.draw(pen)
        pen.text(LEFT, BOTTOM - 14, _VOID, Type(7))
        if phone := view.scenario.settings.crisis_phone:
            pen.text(LEFT, BOTTOM - 25, strong.cut(f"Crisis centre: {phone}", WIDTH), strong)
        turn_over = ", continued on the next" if number < len(pages) else ""
        pen.text(
            _RIGHT, BOTTOM - 14, f"Page {number} of {len(pages)}{turn_over}", Type(7, bold=True), "right"
        )
        pen.canvas.showPage()
