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

from epiroute.errors import InputError
from epiroute.scenario.tables.decoding import decode
from epiroute.scenario.tables.staging import copy_layer
from epiroute.scenario.tables.table import MOST_ROWS, Part, Table, cell_texts, several_systems, too_many_rows

_FORMATS = {".shp": "Shapefile", ".gpkg": "GeoPackage", ".kml": "KML", ".gml": "GML", ".fgb": "FlatGeobuf"}
# GDAL picks its driver by what it finds in a file. These marks pick one that opens other files or servers.
_POINTS_ELSEWHERE = re.compile(
    rb"(?i)<OGRVRT|<OGRWFS|<VRTDataset|WFS_Capabilities|<!ENTITY|gdal_streamed_alg"
)
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_HEAD_BYTES = 100_000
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
    if ending in (".kml", ".gml"):
        _prepare_xml(copy, name, encoding)
    encoding = _shapefile_encoding(copy, name, encoding) if ending == ".shp" else None
    with _gdal(name, scratch):
        layers = [layer for layer, _ in pyogrio.list_layers(copy) if layer != "layer_styles"]
    if not layers:
        raise InputError(f"{name}: holds no layer. Export it again.")

    def read(layer: str, label: str) -> Table:
        with _gdal(name, scratch):
            return _read_layer(copy, layer, label, encoding, only)

    if ending in (".shp", ".fgb"):
        return [Part("", partial(read, layers[0], name))]
    parts = [Part(layer, partial(read, layer, f'{name}, layer "{layer}"')) for layer in layers]
    if ending == ".kml":  # Folders are only a way to tidy one list.
        return [
            Part("", lambda: _stacked(name, [part.read() for part in parts])),
            *(p._replace(hidden=True) for p in parts),
        ]
    return parts


def _prepare_xml(copy: Path, name: str, encoding: str | None) -> None:
    """Rewrite the copy in UTF-8, since GDAL's parsers know few encodings."""
    with copy.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if copy.suffix == ".kml" or not re.match(rb"(?i)<\?xml[^>]*utf-8", head):
        if declared := _DECLARED_ENCODING.match(head):
            with suppress(LookupError):
                b"<".decode(declared[1].decode(), "ignore")  # Raises for a name that is no text encoding.
                encoding = encoding or declared[1].decode()
        text = re.sub(r"^\s*(<\?xml[^>]*>)?", "", decode(copy.read_bytes(), name, encoding).text)
        if copy.suffix == ".kml":  # Programs number the placemarks, which would hide a column of real ids.
            text = re.sub(r"<Placemark\s+id=[^>]*[^/]>", "<Placemark>", text)
        copy.write_bytes(head := f'<?xml version="1.0" encoding="UTF-8"?>{text}'.encode())
    if _POINTS_ELSEWHERE.search(head[:_HEAD_BYTES]):
        raise InputError(f"{name}: points at other files or servers. Export the layer itself.")
    try:  # GDAL takes a GML file that is cut off for one with fewer features.
        with copy.open("rb") as file:
            expat.ParserCreate().ParseFile(file)
    except expat.ExpatError as error:
        raise InputError(f"{name}: is damaged or cut off ({error}). Export it again.") from None


@contextmanager
def _gdal(name: str, scratch: Path) -> Iterator[None]:
    pyogrio.set_gdal_config_options(_OPTIONS)
    try:
        with warnings.catch_warnings(action="ignore"):  # Of measures and heights, which are dropped.
            yield
    except (DataSourceError, DataLayerError, ValueError, IndexError) as error:
        reason = str(error).replace(str(scratch), "").split(";")[0]
        raise InputError(f"{name}: cannot be read as a layer ({reason}). Export it again.") from None


def _shapefile_encoding(path: Path, name: str, chosen: str | None) -> str | None:
    """Return None where GDAL is to go by what the files state."""
    if lacking := [each for each in (".shx", ".dbf") if not path.with_suffix(each).exists()]:
        raise InputError(
            f"{name}: its {' and '.join(lacking)} is missing. Keep a Shapefile's files together, or zip them."
        )
    if path.with_suffix(".cpg").exists():
        return None
    content = path.with_suffix(".dbf").read_bytes()
    try:
        content[int.from_bytes(content[8:10], "little") :].decode()
    except UnicodeDecodeError:
        return chosen
    return "UTF-8"


def _read_layer(path: Path, layer: str, name: str, encoding: str | None, only: ColumnChoice | None) -> Table:
    info = pyogrio.read_info(path, layer=layer, encoding=encoding, force_feature_count=True)
    if not only and info["features"] > MOST_ROWS:
        raise too_many_rows(name)
    headers = [field for field in info["fields"] if path.suffix != ".kml" or field not in _KML_STYLING]
    meta, numbers, geometry, fields = pyogrio.raw.read(
        path,
        layer=layer,
        encoding=encoding,
        columns=only(headers) if only else headers,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
    )
    if not (_is_whole_shapefile(path) if path.suffix == ".shp" else len(numbers) >= info["features"]):
        raise InputError(f"{name}: is cut off. Copy or export it again.")
    cells = dict(zip(meta["fields"], map(_texts, fields), strict=True))
    if path.suffix == ".kml" and not any(cells.get("id", ())):
        headers = [header for header in headers if header != "id"]
    if info["fid_column"] and info["fid_column"] not in cells:  # A GeoPackage's key is no field to GDAL.
        headers.append(info["fid_column"])
        cells[info["fid_column"]] = _texts(numbers)
    unread = [""] * len(numbers)
    table = Table(
        name, headers, [cells.get(header, unread) for header in headers], range(1, len(numbers) + 1)
    )
    table.notes.append(f"{_FORMATS[path.suffix]}.")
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
        shapes_head, head = shapes.read(28), attributes.read(12)
    records, start, size = (int.from_bytes(head[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    has_all_shapes = path.stat().st_size >= 2 * int.from_bytes(shapes_head[24:])
    return has_all_shapes and path.with_suffix(".dbf").stat().st_size >= start + records * size


def _texts(values: Any) -> list[str]:
    return cell_texts(values.tolist())


def _stacked(name: str, tables: list[Table]) -> Table:
    headers = list(dict.fromkeys(header for table in tables for header in table.headers))
    by_header = [dict(zip(table.headers, table.columns, strict=True)) for table in tables]
    count = sum(len(table.rows) for table in tables)
    return Table(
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
    )
