"""GIS layers through GDAL: Shapefile, GeoPackage, KML, GML and FlatGeobuf."""

import mmap
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from epiroute.errors import InputError, Notice
from epiroute.scenario.tables.dbf_encoding import dbf_encoding
from epiroute.scenario.tables.decoding import decode, warn_of_guess
from epiroute.scenario.tables.other_formats import other_xml, warn_of_one_page, xml_root
from epiroute.scenario.tables.staging import copy_layer
from epiroute.scenario.tables.table import (
    MAX_ROWS,
    Part,
    RawTable,
    cell_texts,
    several_systems,
    too_many_rows,
)

_FORMATS = {".shp": "Shapefile", ".gpkg": "GeoPackage", ".kml": "KML", ".gml": "GML", ".fgb": "FlatGeobuf"}
# GDAL picks its driver by what it finds in a file. These marks pick one that opens other files or servers.
_POINTS_ELSEWHERE = re.compile(
    rb"(?i)<OGRVRT|<OGRWFS|<VRTDataset|WFS_Capabilities|<!ENTITY|gdal_streamed_alg"
)
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_ROWS_ON_SERVER = re.compile(r"""numberMatched=["'](\d{1,12})["']""")
_HEAD_BYTES = 100_000
_BYTE_FOR_BYTE = "ISO-8859-1"
_OPTIONS = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",  # Or 007 becomes 7.
    "LIBKML_EXTERNAL_STYLE": "NO",
}
_KML_STYLING = {
    *("timestamp", "begin", "end", "altitudeMode", "tessellate"),
    *("extrude", "visibility", "drawOrder", "icon"),
}

ColumnChoice = Callable[[list[str]], list[str]]


def layer_parts(
    path: Path, name: str, ending: str, scratch: Path, encoding: str | None, only: ColumnChoice | None
) -> list[Part]:
    """Return the layers. With `only`, which picks the columns to read, there is no limit on rows."""
    copy = copy_layer(path, scratch, ending)
    codec = None
    notices: list[Notice] = []
    if ending in (".kml", ".gml"):
        notices += _prepare_xml(copy, name, encoding)
    elif ending == ".shp":
        _check_sidecars(copy, name)
        found = dbf_encoding(copy, name, encoding)
        codec = found.codec
        notices += found.warnings
    head = _head(copy) if ending == ".gml" else ""
    try:
        with _gdal(name, scratch):
            layers = [layer for layer, _ in pyogrio.list_layers(copy) if layer != "layer_styles"]
        if not layers:
            raise InputError(f"{name}: Export it again. It holds no layer.")
    except InputError:
        if head and "Collection" not in (xml_root(head) or ""):  # It only mentions GML.
            raise other_xml(name, head) from None
        raise

    def read(layer: str, label: str) -> RawTable:
        with _gdal(name, scratch):
            table = _read_layer(copy, layer, label, codec, only)
        table.warnings += notices
        if len(layers) == 1 and (total := _ROWS_ON_SERVER.search(head)):
            table.warnings += warn_of_one_page(name, len(table.rows), int(total[1]))
        return table

    if ending in (".shp", ".fgb"):
        return [Part("", partial(read, layers[0], name))]
    parts = [Part(layer, partial(read, layer, f'{name}, layer "{layer}"')) for layer in layers]
    if ending == ".kml":  # Folders are only a way to tidy one list.
        return [
            Part("", lambda: _stacked(name, [part.read() for part in parts])),
            *(p._replace(hidden=True) for p in parts),
        ]
    return parts


def _head(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES).decode(errors="replace")


def _prepare_xml(copy: Path, name: str, encoding: str | None) -> list[Notice]:
    """Rewrite the copy in UTF-8, since GDAL's parsers know few encodings. Warn if that took a guess."""
    notices = []
    with copy.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if copy.suffix == ".kml" or not re.match(rb"(?i)<\?xml[^>]*utf-8", head):
        if declared := _DECLARED_ENCODING.match(head):
            with suppress(LookupError):
                b"<".decode(declared[1].decode(), "ignore")  # Raises for a name that is no text encoding.
                encoding = encoding or declared[1].decode()
        decoded = decode(copy.read_bytes(), name, encoding)
        notices = warn_of_guess(name, decoded)
        text = re.sub(r"^\s*(<\?xml[^>]*>)?", "", decoded.text)
        if copy.suffix == ".kml":  # Programs number the placemarks, which would hide a column of real ids.
            text = re.sub(r"<Placemark\s+id=[^>]*[^/]>", "<Placemark>", text)
        copy.write_bytes(head := f'<?xml version="1.0" encoding="UTF-8"?>{text}'.encode())
    if _POINTS_ELSEWHERE.search(head[:_HEAD_BYTES]):
        raise InputError(f"{name}: Export the layer itself. This file points at other files or servers.")
    try:  # GDAL takes a GML file that is cut off for one with fewer features.
        with copy.open("rb") as file:
            expat.ParserCreate().ParseFile(file)
    except expat.ExpatError as error:
        raise InputError(f"{name}: Export it again. It is damaged or cut off ({error}).") from None
    return notices


@contextmanager
def _gdal(name: str, scratch: Path) -> Iterator[None]:
    pyogrio.set_gdal_config_options(_OPTIONS)
    try:
        with warnings.catch_warnings(action="ignore"):  # Of measures and heights, which are dropped.
            yield
    except (DataSourceError, DataLayerError, ValueError, IndexError) as error:
        reason = str(error).replace(str(scratch), "").split(";")[0]
        raise InputError(f"{name}: Export it again. It cannot be read as a layer ({reason}).") from None


def _check_sidecars(path: Path, name: str) -> None:
    if lacking := [each for each in (".shx", ".dbf") if not path.with_suffix(each).exists()]:
        raise InputError(
            f"{name}: Keep a Shapefile's files together, or zip them. Its {' and '.join(lacking)} is missing."
        )


def _read_layer(path: Path, layer: str, name: str, codec: str | None, only: ColumnChoice | None) -> RawTable:
    """With a `codec`, GDAL hands over the bytes as they are, since it knows other encodings than Python."""

    def decoded(texts: list[str]) -> list[str]:
        if codec is None:
            return texts
        return [t if t.isascii() else t.encode(_BYTE_FOR_BYTE).decode(codec, "replace") for t in texts]

    encoding = _BYTE_FOR_BYTE if codec else None
    info = pyogrio.read_info(path, layer=layer, encoding=encoding, force_feature_count=True)
    if not only and info["features"] > MAX_ROWS:
        raise too_many_rows(name)
    stored = [field for field in info["fields"] if path.suffix != ".kml" or field not in _KML_STYLING]
    headers = decoded(stored)
    wanted = only(headers) if only else headers
    meta, numbers, geometry, fields = pyogrio.raw.read(
        path,
        layer=layer,
        encoding=encoding,
        columns=[field for field, header in zip(stored, headers, strict=True) if header in wanted],
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
    )
    if not (_is_whole_shapefile(path) if path.suffix == ".shp" else len(numbers) >= info["features"]):
        raise InputError(f"{name}: Copy or export it again. It is cut off.")
    cells = dict(zip(decoded(list(meta["fields"])), (decoded(_texts(each)) for each in fields), strict=True))
    if path.suffix == ".kml" and not any(cells.get("id", ())):
        headers = [header for header in headers if header != "id"]
    if info["fid_column"] and info["fid_column"] not in cells:  # A GeoPackage's key is no field to GDAL.
        headers.append(info["fid_column"])
        cells[info["fid_column"]] = _texts(numbers)
    unread = [""] * len(numbers)
    table = RawTable(
        name, headers, [cells.get(header, unread) for header in headers], range(1, len(numbers) + 1)
    )
    text_note = f", with text in {codec}" if codec not in (None, "ascii") else ""
    table.notes.append(f"{_FORMATS[path.suffix]}{text_note}.")
    if geometry is not None:
        table.shapes = shapely.from_wkb(geometry, on_invalid="fix")
        table.crs = None if "undefined" in (meta["crs"] or "").lower()[:40] else meta["crs"]
        if path.suffix == ".gml" and table.crs is None:
            _check_one_system(path, name)
    if path.suffix == ".kml":
        table.feature_ids = cells.get("Name", ())
    return table


def _check_one_system(path: Path, name: str) -> None:
    """Each shape in GML may state its own system. Where they differ, GDAL reports none."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        codes = sorted({code.decode() for code in re.findall(rb"""srsName=["'][^"']*?(\d+)["']""", content)})
    if len(codes) > 1:
        raise several_systems(name, codes)


def _is_whole_shapefile(path: Path) -> bool:
    """GDAL gives the features that a cut-off Shapefile lacks as empty ones."""
    with path.open("rb") as shapes, path.with_suffix(".dbf").open("rb") as attributes:
        shapes_head = shapes.read(28)
        head = attributes.read(12)
    records, start, size = (int.from_bytes(head[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    has_all_shapes = path.stat().st_size >= 2 * int.from_bytes(shapes_head[24:])
    return has_all_shapes and path.with_suffix(".dbf").stat().st_size >= start + records * size


def _texts(values: Any) -> list[str]:
    return cell_texts(values.tolist())


def _stacked(name: str, tables: list[RawTable]) -> RawTable:
    headers = list(dict.fromkeys(header for table in tables for header in table.headers))
    by_header = [dict(zip(table.headers, table.columns, strict=True)) for table in tables]
    count = sum(len(table.rows) for table in tables)
    return RawTable(
        name,
        headers,
        [
            [
                cell
                for table, cells in zip(tables, by_header, strict=True)
                for cell in cells.get(header, [""] * len(table.rows))
            ]
            for header in headers
        ],
        range(1, count + 1),
        shapes=np.concatenate([np.full(len(t.rows), None) if t.shapes is None else t.shapes for t in tables]),
        feature_ids=[each for table in tables for each in table.feature_ids],
        crs="EPSG:4326",
        notes=tables[0].notes,
        warnings=tables[0].warnings,
    )
