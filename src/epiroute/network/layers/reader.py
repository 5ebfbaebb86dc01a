"""Reads a GIS layer of lines into ways."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from epiroute.arrays import Int64s, Ints
from epiroute.errors import InputError, Notice, counted
from epiroute.network.graph.landmarks import DIVIDE_KINDS, Landmarks, build_divides, build_settlements
from epiroute.network.graph.lines import first_of_each, measure_lines
from epiroute.network.graph.rules import RoadRules
from epiroute.network.graph.ways import NO_WAY_ID, Ways
from epiroute.network.layers.junctions import Noded, join_lines, piece_of_line
from epiroute.network.layers.products import PRODUCTS, recognise
from epiroute.network.layers.rules import numbered, read_levels, read_rules
from epiroute.network.road_rules import DIVIDE_TAGS
from epiroute.progress import Progress
from epiroute.scenario.model.premises import TableReport
from epiroute.scenario.model.settings import RoadSource
from epiroute.scenario.read.layer_selection import choose_table
from epiroute.scenario.read.layouts import ROADS, find_header
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.shapes import read_shapes
from epiroute.scenario.tables.opening import Wanted, opened
from epiroute.scenario.tables.table import RawTable

_WAY_ID = re.compile(r"(?:w|way/)?(-?\d{1,18})(?:\.0*)?")


def read_line_layer(source: RoadSource, progress: Progress) -> Ways:
    progress("Reading the map", 0, 0)
    records = _open(source)
    product = recognise(records.headers)
    rules, rules_of_row = read_rules(records, product)
    levels, level_of_row = numbered(read_levels(records))
    way_id = _way_ids(records)
    labels, label_of_row = numbered([("", ""), *_labels(records)])
    if records.problems:
        raise InputError(*records.problems)

    is_open = np.array([each is not None for each in rules], np.bool_)
    row, shapes = _lines(records, source, is_open[rules_of_row])
    progress("Joining the map's lines", 0, 0)
    lines = join_lines(
        first_of_each(shapely.get_num_coordinates(shapes)),
        shapely.get_coordinates(shapes),
        level_of_row[row],
        source.layer.join_m,
        at_ends_only=bool(product and product.is_noded),
    )
    is_on_ground = np.array([not (bridge or tunnel) for _, bridge, tunnel in levels], np.bool_)[
        level_of_row[row]
    ]
    return Ways(
        first_node=lines.first_point,
        node_id=lines.node,
        lon=lines.lon_lat[:, 0].copy(),
        lat=lines.lon_lat[:, 1].copy(),
        way_id=way_id[row],
        way_rules=(is_open.cumsum() - 1)[rules_of_row][row].astype(np.int32),
        way_label=label_of_row[1:][row].astype(np.int32),
        rules=[each for each in rules if each is not None],
        labels=labels,
        credit=product.credit if product else "Roads from the scenario's own layer",
        landmarks=_landmarks(shapes[is_on_ground], rules, rules_of_row[row[is_on_ground]]),
        warnings=(*records.warnings, *_loose_pieces(records.name, lines)),
    )


def describe_layer(source: RoadSource) -> TableReport:
    """Return how the layer's columns are understood."""
    records = _open(source)
    product = recognise(records.headers)
    rules, rules_of_row = read_rules(records, product)
    read_levels(records)
    _labels(records)
    _way_ids(records)
    read_shapes(records, source.default_crs)
    if product:
        records.notes.append(f"Recognised as {product.name}.")
    closed = sum(rules[index] is None for index in rules_of_row)
    records.notes.append(f"{records.name}: {counted(len(records), 'line')}, {closed:,} of them closed.")
    return records.report()


def _open(source: RoadSource) -> MappedTable:
    layer = source.layer

    def score(headers: Sequence[str]) -> int:
        return len(ROADS.match(headers, layer.columns))

    def only(headers: list[str]) -> list[str]:
        """A national layer has dozens of columns that would fill the memory for nothing."""
        named = [
            *layer.filter_headers,
            *(name for product in PRODUCTS for names in product.headers for name in names.split("|")),
        ]
        places = [
            *ROADS.match(headers, layer.columns).values(),
            *(find_header(headers, name) for name in named),
        ]
        return [headers[place] for place in sorted({place for found in places for place in found})]

    def has_lines(table: RawTable) -> bool:
        return table.shapes is not None and bool((shapely.get_dimensions(table.shapes) == 1).any())

    with opened(source.file, Wanted(score, layer.encoding, only)) as parts:
        records = MappedTable(choose_table(source.file.name, parts, layer, ROADS, has_lines), ROADS, layer)
    if not has_lines(records.raw) and "geometry" not in records:
        raise InputError(
            f"{records.name}: Choose an OpenStreetMap file or a GIS layer of roads. This file holds no lines."
        )
    return records


def _labels(records: MappedTable) -> list[tuple[str, str]]:
    return list(zip(records.cells("name"), records.cells("ref"), strict=True))


def _way_ids(records: MappedTable) -> Int64s:
    """An id is 123, w123 or way/123. Anything else, such as a relation's id, names no way."""
    found = map(_WAY_ID.fullmatch, records.cells("osm_id"))
    return np.array([int(match[1]) if match else NO_WAY_ID for match in found], np.int64)


def _landmarks(shapes: np.ndarray, rules: list[RoadRules | None], rules_of_line: Ints) -> Landmarks:
    """Of all landmarks, a layer of roads holds only the motorways."""
    is_motorway = np.array(
        [each is not None and ("highway", each.road_class) in DIVIDE_TAGS for each in rules]
    )
    motorways = shapes[is_motorway[rules_of_line]]
    divides = build_divides(
        shapely.get_num_coordinates(motorways),
        shapely.get_coordinates(motorways),
        np.full(len(motorways), DIVIDE_KINDS.index("motorway")),
    )
    return Landmarks(divides, build_settlements([]))


def _lines(records: MappedTable, source: RoadSource, is_open: np.ndarray) -> tuple[Ints, np.ndarray]:
    """Return the single lines of the open roads, each with its row."""
    shapes, row = shapely.get_parts(read_shapes(records, source.default_crs), return_index=True)
    shapes, part = shapely.get_parts(shapes, return_index=True)  # A collection may hold multi-part lines.
    row = row[part]
    if records.problems:
        raise InputError(*records.problems)
    is_line = (shapely.get_dimensions(shapes) == 1) & (shapely.get_num_coordinates(shapes) > 1)
    if len(lost := np.setdiff1d(np.flatnonzero(is_open), row[is_line])):
        message = (
            f"{records.where(lost.tolist())}: If this is a road, draw it as a line. "
            "It is not a line, and was left out."
        )
        records.warnings.append(Notice("not-a-line", message))
    if not (wanted := is_line & is_open[row]).any():
        raise InputError(
            f"{records.name}: Check `where` and `values` under [roads]. "
            "As it is read now, the layer holds no road that a car or a truck may use."
        )
    return row[wanted], shapes[wanted]


def _loose_pieces(name: str, lines: Noded) -> list[Notice]:
    piece = np.unique(piece_of_line(lines), return_inverse=True)[1]
    piece_km = np.bincount(piece, measure_lines(lines.first_point, *lines.lon_lat.T).lengths_m()) / 1000
    if len(piece_km) == 1:
        return []
    second = np.argsort(piece_km, kind="stable")[-2]
    lon, lat = lines.lon_lat[lines.first_point[np.argmax(piece == second)]]
    message = (
        f"{name}: If there are gaps between the lines, raise join_m under [roads]. "
        f"{counted(len(piece_km) - 1, 'piece')} of road, {piece_km.sum() - piece_km.max():,.1f} km "
        f"of {piece_km.sum():,.1f}, cannot be reached from the rest. The longest has "
        f"{piece_km[second]:,.1f} km, at {lon:.5f},{lat:.5f}."
    )
    return [Notice("loose-roads", message)]
