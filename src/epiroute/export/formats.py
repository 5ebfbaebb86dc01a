"""The output formats. To add one, write its writer and list it in `FORMATS`.

The command line's help, the downloads and the desk's dialog all read that table. A format's libraries load
only when it is asked for, so this module imports nothing heavy.
"""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from epiroute.errors import InputError, suggestion
from epiroute.text import N_

if TYPE_CHECKING:
    from epiroute.export.view import PlanView

Files = Iterator[tuple[str, bytes]]
"""Each file's path inside the output folder, with forward slashes, and its content."""


class Format(NamedTuple):
    """A format is named like the suffix of its files."""

    label: str  # In the desk's dialog, which translates it.
    writer: str  # A function from a `PlanView` to `Files`, as "module.function" within this package.
    media_type: str
    by_site: bool = False  # Whether one site can have its own part.
    for_drivers: bool = False  # Whether downloading it usually means that the plan is handed out.
    phase: str = ""  # Of progress, if each site's files are made from its `Excerpt`.
    menu_rank: int = 99  # The desk's dialog lists the lowest first.


FORMATS = {
    "json": Format(N_("For programs (plan.json)"), "formats.json_files", "application/json", menu_rank=9),
    "html": Format(N_("Map as one web page"), "formats.html_files", "text/html; charset=utf-8", menu_rank=5),
    "pdf": Format(
        N_("Route sheets (PDF)"),
        "sheets.pack.pdf_files",
        "application/pdf",
        by_site=True,
        for_drivers=True,
        phase="Drawing route sheets",
        menu_rank=1,
    ),
    "gpx": Format(
        N_("Tracks for a satnav (GPX)"),
        "gpx.gpx_files",
        "application/gpx+xml",
        by_site=True,
        for_drivers=True,
        phase="Writing GPX tracks",
        menu_rank=2,
    ),
    "gpkg": Format(
        N_("GIS layers (GeoPackage)"),
        "gis.geopackage.gpkg_files",
        "application/geopackage+sqlite3",
        menu_rank=7,
    ),
    "geojson": Format(
        N_("GIS layers (GeoJSON)"), "gis.geojson.geojson_files", "application/geo+json", menu_rank=8
    ),
    "xlsx": Format(
        N_("Workbook (Excel)"),
        "tables.workbook.xlsx_files",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        by_site=True,
        menu_rank=3,
    ),
    "csv": Format(
        N_("Tables (CSV)"), "tables.text.csv_files", "text/csv; charset=utf-8", by_site=True, menu_rank=4
    ),
    "png": Format(N_("Picture of the map (PNG)"), "picture.png_files", "image/png", menu_rank=6),
}
"""In the order in which they are written."""

FORMAT_NAMES = tuple(FORMATS)
SITE_FORMATS = tuple(name for name in FORMATS if FORMATS[name].by_site)


def check_formats(names: Iterable[str] | str) -> tuple[str, ...]:
    """Return the formats that `names` ask for, each once, with "all" spelt out."""
    words = names.split(",") if isinstance(names, str) else names
    asked = dict.fromkeys(filter(None, (word.strip().lower() for word in words)))
    known = (*FORMATS, "all")
    if unknown := [name for name in asked if name not in known]:
        raise InputError(
            *(
                f'Choose from {", ".join(known)}. "{name}" is not a format.{suggestion(name, known)}'
                for name in unknown
            )
        )
    return tuple(name for name in FORMATS if name in asked or "all" in asked)


def check_days(days: int | None) -> None:
    if days is not None and (not isinstance(days, int) or days < 1):
        raise InputError(f"days: Give a whole number from 1, or leave it out for all days. It is {days!r}.")


def files_of(format_name: str, view: "PlanView") -> Files:
    module, _, function = FORMATS[format_name].writer.rpartition(".")
    writer: Callable[[PlanView], Files] = getattr(import_module(f"epiroute.export.{module}"), function)
    return writer(view)


def json_files(view: "PlanView") -> Files:
    yield "plan.json", view.stored


def html_files(view: "PlanView") -> Files:
    from epiroute.export.page import render_page

    view.progress("Drawing the map page", 0, 0)
    yield "map.html", render_page(view.scenario, view.network, view.plan, view.fingerprint).encode()
