"""XML and JSON that users take for a layer: what each is, and what to export instead."""

import re
from html import unescape
from typing import Any

from epiroute.errors import InputError, Notice

_EXPORT = "Export the table or layer itself, as CSV, GeoJSON or GeoPackage"
_DOWNLOAD = "Download the layer again"
_FROM_GIS = "Open it in a GIS such as QGIS, and export it as GeoJSON or GeoPackage"
_ROOT = re.compile(r"(?>\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*<(?:[\w.-]+:)?([\w.-]+)[\s>/]", re.DOTALL)
_SERVER_SAYS = re.compile(r"<(?:\w+:)?(?:ExceptionText|ServiceException)\b[^>]*>\s*(?:<!\[CDATA\[)?([^<\]]+)")
_MAX_QUOTED_CHARACTERS = 200
# By the name of the outermost element: the remedy, and what the file is.
_XML_FORMATS = {
    "herds": (
        "Export the herds (units) as CSV, with a column each for the id, longitude and latitude",
        "a herd file in the XML of the disease spread models NAADSM and ADSM, which epiroute does not read",
    ),
    "disease-simulation": (
        "Export the herds (units) as CSV",
        "a file of parameters for the disease spread models NAADSM and ADSM",
    ),
    "Workbook": ("Open it in Excel, and save it as .xlsx", "an Excel 2003 XML spreadsheet"),
    "document": (_EXPORT, "an XML document, such as a flat OpenDocument file"),
    "gpx": (_FROM_GIS, "a GPX file"),
    "osm": ("Give it as `roads`, with a name that ends in .osm", "an OpenStreetMap file"),
    "qgis": (_EXPORT, "a QGIS project or style, which holds no rows"),
    "qlr": (_EXPORT, "a QGIS layer definition, which holds no rows"),
    "schema": ("Name the .gml file that came with it", "an XML schema, which holds no rows"),
    "metadata": ("Name the layer that came with it", "a description of a layer, which holds no rows"),
    "WFS_Capabilities": (_EXPORT, "a WFS server's list of its layers"),
}


def xml_root(head: str) -> str | None:
    """Return the name of the outermost element, if the text starts as XML does."""
    found = _ROOT.match(head.lstrip("\ufeff"))
    return found[1] if found else None


def known_xml(name: str, head: str) -> InputError | None:
    """Name a format that is no layer, even if it mentions GML."""
    root = xml_root(head) or ""
    if root in ("ExceptionReport", "ServiceExceptionReport"):
        said = _SERVER_SAYS.search(head)
        return _server_error(name, unescape(said[1]) if said else "")
    if root not in _XML_FORMATS:
        return None
    remedy, what = _XML_FORMATS[root]
    return InputError(f"{name}: {remedy}. It is {what}.")


def other_xml(name: str, head: str) -> InputError:
    root = xml_root(head)
    what = f"XML that starts with <{root}>" if root else "XML"
    return InputError(f"{name}: {_EXPORT}. It is {what}, but not KML or GML.")


def other_json(name: str, document: Any) -> InputError:
    members = document if isinstance(document, dict) else {}
    if error := members.get("error"):
        if isinstance(error, dict):
            error = error.get("message") or error.get("details") or error.get("code")
        return _server_error(name, str(error))
    remedy = _EXPORT
    what = "JSON, but not a GeoJSON collection of features, nor Esri JSON"
    if members.get("type") == "Topology":
        remedy = _FROM_GIS
        what = "TopoJSON"
    elif "elements" in members:
        remedy = "Export it as GeoJSON, or for roads as an .osm or .pbf file"
        what = "OpenStreetMap data in the JSON of Overpass"
    elif "schedules" in members:
        remedy = "Name the table that the plan was made from"
        what = "a plan of epiroute"
    elif "currentVersion" in members:
        remedy = "Export the layer's features, or save the answer to its /query"
        what = "an ArcGIS server's description of a layer or a service, which holds no rows"
    elif "layers" in members or "operationalLayers" in members:
        remedy = "Export the one layer that is needed, as GeoJSON or GeoPackage"
        what = "a list of map layers"
    elif members.keys() & {"coordinates", "geometries", "rings", "paths"}:
        what = "a shape alone, with no columns, and not a GeoJSON collection of features"
    return InputError(f"{name}: {remedy}. It is {what}.")


def warn_of_one_page(name: str, rows: int, total: object) -> list[Notice]:
    """A WFS server sends a long layer in pages. `total` is the number of rows that it says there are."""
    if not isinstance(total, int) or total <= rows:
        return []
    message = (
        f"{name}: Download the whole layer. The server had {total:,} rows, and this file holds only {rows:,}."
    )
    return [Notice("cut-off-file", message)]


def _server_error(name: str, said: str) -> InputError:
    said = " ".join(said.split())[:_MAX_QUOTED_CHARACTERS]
    quoted = f': "{said}"' if said else ""
    return InputError(f"{name}: {_DOWNLOAD}. It holds only a server's error message{quoted}.")
