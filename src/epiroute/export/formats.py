"""The formats, and what writes each. A format's libraries load only when it is asked for."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import TYPE_CHECKING

from epiroute.errors import InputError, suggestion

if TYPE_CHECKING:
    from epiroute.export.view import PlanView

Files = Iterator[tuple[str, bytes]]
"""Each file's path inside the output folder, with forward slashes, and its content."""

_WRITERS = {
    "json": "formats.json_files",
    "html": "formats.html_files",
    "pdf": "sheets.pack.pdf_files",
    "gpx": "gpx.gpx_files",
    "gpkg": "gis.geopackage.gpkg_files",
    "geojson": "gis.geojson.geojson_files",
    "xlsx": "tables.workbook.xlsx_files",
    "csv": "tables.text.csv_files",
    "png": "picture.png_files",
}
FORMATS = tuple(_WRITERS)
SITE_FORMATS = ("pdf", "gpx", "xlsx", "csv")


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


def files_of(format_name: str, view: "PlanView") -> Files:
    module, _, function = _WRITERS[format_name].rpartition(".")
    writer: Callable[[PlanView], Files] = getattr(import_module(f"epiroute.export.{module}"), function)
    return writer(view)


def json_files(view: "PlanView") -> Files:
    yield "plan.json", view.stored


def html_files(view: "PlanView") -> Files:
    from epiroute.export.page import render_page

    view.progress("Drawing the map page", 0, 0)
    yield "map.html", render_page(view.scenario, view.network, view.plan).encode()
