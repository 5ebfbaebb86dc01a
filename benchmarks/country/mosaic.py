"""A road map the size of a country, made by mirroring one real district in rows and columns.

Roads are cut at the district's edge, so mirrored neighbours meet there and share those nodes. On alternate
tiles every way is reversed, so that a one-way road that leaves one tile goes on in the next.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from pathlib import Path
from tempfile import TemporaryDirectory

import osmium
from osmium.osm import Node, Relation, Way

from epiroute.network.graph.rules import CLASSES

WEST = 8.32
EAST = 8.72
SOUTH = 49.37
NORTH = 49.57
Point = tuple[float, float]  # Across and up a tile, from 0 to 1.


@dataclass
class District:
    """Nodes and ways are numbered from 0. Tags are in osmium's OPL format."""

    points: list[Point] = field(default_factory=list)
    node_tags: dict[int, str] = field(default_factory=dict)
    ways: list[tuple[str, list[int]]] = field(default_factory=list)
    restrictions: list[tuple[str, list[tuple[str, int, str]]]] = field(default_factory=list)


def write_mosaic(source: Path, target: Path, columns: int, rows: int) -> None:
    district = _crop(source)
    with TemporaryDirectory() as scratch:
        text = Path(scratch, "mosaic.opl")
        with text.open("w", encoding="utf-8") as lines:
            lines.writelines(_lines(district, columns, rows))
        with osmium.SimpleWriter(
            osmium.io.File(str(target), "pbf,add_metadata=false"), overwrite=True
        ) as writer:
            osmium.apply(str(text), writer)


def _crop(source: Path) -> District:
    district = District()
    barriers: dict[int, str] = {}
    node_of: dict[int, int] = {}
    ways_of: dict[int, list[int]] = {}

    def node(point: Point, osm_id: int | None) -> int:
        if osm_id in node_of:
            return node_of[osm_id]
        district.points.append(point)
        number = len(district.points) - 1
        if osm_id is not None:
            node_of[osm_id] = number
        if osm_id in barriers:
            district.node_tags[number] = barriers[osm_id]
        return number

    wanted = osmium.filter.KeyFilter("highway", "barrier", "restriction")
    for item in osmium.FileProcessor(source).with_locations().with_filter(wanted):
        if isinstance(item, Node) and "barrier" in item.tags:
            barriers[item.id] = _tags(item)
        elif isinstance(item, Way) and item.tags.get("highway") in CLASSES:
            stops = [(_on_tile(each.lon, each.lat), each.ref) for each in item.nodes if each.location.valid()]
            for piece in _pieces_inside(stops):
                ways_of.setdefault(item.id, []).append(len(district.ways))
                district.ways.append((_tags(item), [node(*stop) for stop in piece]))
        elif isinstance(item, Relation) and "restriction" in item.tags:
            members = [
                (
                    each.type,
                    node_of.get(each.ref) if each.type == "n" else _only(ways_of.get(each.ref)),
                    each.role,
                )
                for each in item.members
            ]
            if all(number is not None for _, number, _ in members):
                district.restrictions.append((_tags(item), members))
    return district


def _only(numbers: list[int] | None) -> int | None:
    return numbers[0] if numbers and len(numbers) == 1 else None


def _on_tile(lon: float, lat: float) -> Point:
    return (lon - WEST) / (EAST - WEST), (lat - SOUTH) / (NORTH - SOUTH)


def _pieces_inside(stops: list[tuple[Point, int]]) -> Iterator[list[tuple[Point, int | None]]]:
    piece: list[tuple[Point, int | None]] = [stops[0]] if stops and _is_inside(stops[0][0]) else []
    for (before, _), stop in pairwise(stops):
        if _is_inside(stop[0]):
            piece = piece or [(_on_edge(stop[0], before), None)]
            piece.append(stop)
        elif piece:
            yield [*piece, (_on_edge(before, stop[0]), None)]
            piece = []
    if len(piece) > 1:
        yield piece


def _is_inside(point: Point) -> bool:
    return 0 < point[0] < 1 and 0 < point[1] < 1


def _on_edge(inside: Point, outside: Point) -> Point:
    share = min(
        (min(1, max(0, far)) - near) / (far - near)
        for near, far in zip(inside, outside, strict=True)
        if far != near
    )
    across, up = (round(near + share * (far - near), 9) for near, far in zip(inside, outside, strict=True))
    return across, up


def _tags(item: Node | Way | Relation) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[^\w:.;-]", lambda sign: f"%{ord(sign[0]):x}%", text)

    return ",".join(f"{escaped(tag.k)}={escaped(tag.v)}" for tag in item.tags)


def _lines(district: District, columns: int, rows: int) -> Iterator[str]:
    tiles = list(product(range(columns), range(rows)))
    ids_by_tile: list[list[int]] = []
    on_edges: dict[tuple[int, float, float], int] = {}
    last_id = 0
    for column, row in tiles:
        ids = []
        for number, point in enumerate(district.points):
            across = column + (1 - point[0] if column % 2 else point[0])
            up = row + (1 - point[1] if row % 2 else point[1])
            ids.append(
                last_id + 1 if _is_inside(point) else on_edges.setdefault((number, across, up), last_id + 1)
            )
            if ids[-1] > last_id:
                last_id += 1
                lon = WEST + across * (EAST - WEST)
                lat = SOUTH + up * (NORTH - SOUTH)
                yield f"n{last_id} T{district.node_tags.get(number, '')} x{lon:.7f} y{lat:.7f}\n"
        ids_by_tile.append(ids)
    for tile, ids in enumerate(ids_by_tile):
        step = -1 if sum(tiles[tile]) % 2 else 1
        for number, (tags, nodes) in enumerate(district.ways, tile * len(district.ways) + 1):
            yield f"w{number} T{tags} N{','.join([f'n{ids[node]}' for node in nodes[::step]])}\n"
    for tile, ids in enumerate(ids_by_tile):
        is_reversed = sum(tiles[tile]) % 2
        first_way = tile * len(district.ways) + 1
        roles = {"from": "to", "to": "from"} if is_reversed else {}
        for number, (tags, members) in enumerate(
            district.restrictions, tile * len(district.restrictions) + 1
        ):
            if not (is_reversed and "only_" in tags):  # Read backward, such a sign would mean something else.
                refs = (
                    f"{kind}{ids[ref] if kind == 'n' else first_way + ref}@{roles.get(role, role)}"
                    for kind, ref, role in members
                )
                yield f"r{number} T{tags} M{','.join(refs)}\n"
