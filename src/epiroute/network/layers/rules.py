"""What a line layer's columns mean for a car and for a truck."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import inf
from typing import Any

import numpy as np

from epiroute.arrays import Ints
from epiroute.errors import Notice, counted, listed
from epiroute.network import quantities
from epiroute.network.graph.rules import CLASSES, Access, Maxima, RoadRules, limit_values
from epiroute.network.layers.products import Product
from epiroute.network.osm.tags import TagReader
from epiroute.network.road_rules import LAYER_ACCESS_VALUES, LIMITS
from epiroute.scenario.cells.numbers import read_small_number
from epiroute.scenario.cells.words import UnknownWordError, Vocabulary
from epiroute.scenario.read.layouts import ROADS, find_header
from epiroute.scenario.read.mapped_table import MappedTable

_CLOSED = "closed"
_CLASS = Vocabulary(
    "a class of road",
    {
        **dict.fromkeys(CLASSES, ""),
        "primary": "main, A road",
        "secondary": "B road",
        "tertiary": "classified unnumbered",
        "unclassified": "minor road, not classified",
        "road": "unknown, public",
        "service": "restricted",
        "track": ", ".join(f"track_grade{grade}" for grade in range(1, 6)),
        _CLOSED: "footway, path, cycleway, bridleway, steps, pedestrian, busway, bus_guideway, corridor, "
        "platform, raceway, escape, construction, proposed, abandoned",
    },
)
_ONEWAY = Vocabulary(
    "a driving direction",
    {
        "yes": "true, y, forward, ft",
        "no": "false, n, both, alternating",
        "closed": "reversible",
        "reverse": "backward, tf",
    },
)
_ONEWAY_DIGITS = {"1": "yes", "0": "no", "-1": "reverse"}
_ONEWAY_LETTERS = {"b": "no", "f": "yes", "h": "yes", "t": "reverse", "o": "no"}  # Geofabrik's and the NWB's.
_ONEWAY_TAGS = {"yes": "yes", "no": "no", "reverse": "reverse", _CLOSED: "reversible"}
_ACCESS = Vocabulary("a kind of access", LAYER_ACCESS_VALUES)
_ACCESS_TAGS = {Access.PUBLIC: "yes", Access.RESTRICTED: "private", Access.CLOSED: "no"}
_TAG_FIELDS = ("hgv", "surface", "smoothness", "tracktype", "ford")
_BOOLEANS = {**dict.fromkeys(("true", "t", "y"), "yes"), **dict.fromkeys(("false", "f", "n"), "no")}
_FLAGS = {"1": "yes", "0": "no"}  # Not for hgv, where a number may be a count of trucks.
_NO = ("", "no", "n", "f", "false", "0", "building_passage")
_MAX_KMH = 200


def read_rules(records: MappedTable, product: Product | None) -> tuple[list[RoadRules | None], Ints]:
    """Return the different rules, None for a closed road, and each row's index into them."""
    columns: list[Sequence[Any]] = [
        _classes(records, product),
        records.read("access", lambda text: Access[_ACCESS(text).upper()], Access.PUBLIC),
        _directions(records, product),
        records.read("speed_kmh", partial(_read_speed, records.unit_worth("speed_kmh")), 0),
        _limits(records, "maxspeed", quantities.speed_kmh),
        _is_set(records, "tunnel"),
        _tag_values(records),
        *(_limits(records, field, LIMITS[name].parse) for name, field in _limit_fields().items()),
    ]
    different, by_row = numbered(zip(*columns, strict=True))
    reader = TagReader()
    rules = [_rules(reader, *cells) for cells in different]
    if reader.unread:
        message = (
            f"{records.name}: Write each hgv as yes, no, destination or unsuitable, or leave it empty. "
            f"If the column means something else, {ROADS.set_columns(hgv='')}. Trucks do not pass through "
            f"the roads whose values could not be read: {listed(sorted(reader.unread), 5)}."
        )
        records.warnings.append(Notice("unread-tags", message))
    return rules, by_row


def _limit_fields() -> dict[str, str]:
    """Return the field of each limit that a layer can give."""
    return {name: limit.layer_field for name, limit in LIMITS.items() if limit.layer_field}


def numbered(values: Iterable[Any]) -> tuple[list[Any], Ints]:
    """Return the different values, and each value's index into them."""
    index: dict[Any, int] = {}
    numbers = np.array([index.setdefault(value, len(index)) for value in values], np.int64)
    return list(index), numbers


def read_levels(records: MappedTable) -> list[tuple[str, bool, bool]]:
    """Return for each row a value that is equal for roads at one level."""
    levels = ["" if cell == "0" else cell for cell in records.cells("level")]
    return list(zip(levels, _is_set(records, "bridge"), _is_set(records, "tunnel"), strict=True))


def _is_set(records: MappedTable, field: str) -> list[bool]:
    return records.read(field, lambda text: text.lower() not in _NO, False)


def _rules(
    reader: TagReader,
    classed: tuple[Any, Access],
    access: Access,
    oneway: str,
    kmh: float,
    max_kmh: float,
    tunnel: bool,
    tag_values: tuple[str, ...],
    *maxima: float,
) -> RoadRules | None:
    """The cells are read as a way's tags, so that they mean the same as on an OpenStreetMap map."""
    road_class, usual = classed
    if road_class == _CLOSED:
        return None
    tags = {key: value for key, value in zip(_TAG_FIELDS, tag_values, strict=True) if value}
    # A layer's ferry needs no tag that lets vehicles on.
    tags["highway"] = "road" if road_class == "ferry" else road_class
    rules = reader.road({**tags, "access": _ACCESS_TAGS[access], "oneway": _ONEWAY_TAGS[oneway]})
    if rules is None or usual is Access.CLOSED:
        return None
    kmh_limit = min(max_kmh, *rules.car_max_kmh)
    return rules._replace(
        road_class=road_class,
        car=(min(rules.car[0], usual), min(rules.car[1], usual)),
        truck=(min(rules.truck[0], usual), min(rules.truck[1], usual)),
        car_max_kmh=(kmh_limit, kmh_limit),
        truck_max_kmh=(kmh_limit, kmh_limit),
        own_kmh=kmh,
        tunnel=tunnel,
        limits=limit_values(
            (name, Maxima(to_enter=(maximum, maximum)))
            for name, maximum in zip(_limit_fields(), maxima, strict=True)
        ),
    )


def _tag_values(records: MappedTable) -> list[tuple[str, ...]]:
    """Return each row's cells of `_TAG_FIELDS`, spelt as OpenStreetMap spells them."""
    columns = {field: records.read(field, _as_tag, "") for field in _TAG_FIELDS}
    columns["ford"] = [_FLAGS.get(cell, cell) for cell in columns["ford"]]
    if "tracktype" not in records:  # Geofabrik's layers have it in the class, as track_grade5.
        columns["tracktype"] = records.read("highway", lambda text: _as_tag(text).partition("track_")[2], "")
    return list(zip(*columns.values(), strict=True))


def _as_tag(text: str) -> str:
    word = "_".join(text.lower().split())
    return _BOOLEANS.get(word, word)


def _classes(records: MappedTable, product: Product | None) -> list[tuple[str, Access]]:
    records.problems += [
        f"roads.values.highway: Use main, restricted, closed, or a class such as secondary. "
        f'"{chosen}" is not a class of road.'
        for chosen in records.reading.values.get("highway", {}).values()
        if chosen and _CLASS.get(chosen) is None
    ]
    if product and product.classify:
        places = [
            next((p for name in names.split("|") for p in find_header(records.headers, name)), None)
            for names in product.headers
        ]
        if records.field_cols.get("highway", places[0]) == places[0]:
            return _coded_classes(records, product.classify, places)
    if "highway" not in records and "speed_kmh" not in records:
        message = (
            f"{records.name}: To name the column of road classes, "
            f"{ROADS.set_columns(highway='HEADER')}. "
            "The layer has no column for the class or the speed, so every line is a public road of 30 km/h."
        )
        records.warnings.append(Notice("no-road-class", message))
    cells = records.cells("highway")
    unknown = Counter(
        {cell: count for cell, count in Counter(cells).items() if cell and _CLASS.get(cell) is None}
    )
    # Whoever lists the main and the closed roads means the rest to be ordinary ones.
    rest = "road" if "highway" in records.reading.values else _CLOSED
    if unknown:
        message = (
            f'{records.name}, column "{records.header("highway")}": '
            "To say which classes are main, restricted, closed or another class, "
            f"{ROADS.set_value('highway', unknown.most_common()[0][0], 'main')}. "
            f"{counted(unknown.total(), 'line')} of a class that is not known "
            f"({listed([cell for cell, _ in unknown.most_common()])}) count as "
            f"{'ordinary roads' if rest == 'road' else 'closed'}."
        )
        if rest == _CLOSED and unknown.total() > len(cells) / 2:
            records.problems.append(message)
        records.warnings.append(Notice("unknown-road-class", message))
    return records.parse(
        "highway", cells, lambda text: (_CLASS.get(text) or rest, Access.PUBLIC), ("road", Access.PUBLIC)
    )


def _coded_classes(
    records: MappedTable, classify: Callable[..., tuple[str, Access]], places: list[int | None]
) -> list[tuple[str, Access]]:
    rows = list(zip(*(records.column(place) for place in places), strict=True))
    meant = {}
    for row in set(rows):
        road_class, access = classify(*(cell.strip() for cell in row))
        if (chosen := records.translate("highway", row[0])) != row[0]:
            road_class = _CLASS.get(chosen) or _CLOSED
        meant[row] = road_class, access
    return [meant[row] for row in rows]


def _directions(records: MappedTable, product: Product | None) -> list[str]:
    if "oneway" not in records and "oneway" not in records.reading.columns:
        message = (
            f"{records.name}: To name the column of driving directions, "
            f"{ROADS.set_columns(oneway='HEADER')}. The layer gives no driving directions, so every road is "
            "driven both ways, motorways and roundabouts too."
        )
        records.warnings.append(Notice("no-oneway", message))
    cells = records.cells("oneway")
    present = {cell.lower() for cell in set(cells)}
    has_letters = product is not None or not present.isdisjoint("bh")
    # Beside FT and TF, N means no access in some layers and not one-way in others.
    doubtful = {"n"} if not present.isdisjoint(("ft", "tf")) else set()

    def read(text: str) -> str:
        word = text.lower()
        meaning = _ONEWAY_DIGITS.get(word) or (has_letters and _ONEWAY_LETTERS.get(word)) or _ONEWAY.get(word)
        if not meaning or word in doubtful:
            raise UnknownWordError(
                "should be yes, no, -1 or closed. It is not a sure driving direction.", "MEANING"
            )
        return meaning

    return records.parse("oneway", cells, read, "no")


def _read_speed(kmh_each: float, text: str) -> float:
    kmh = read_small_number(text) * kmh_each
    if kmh != 0 and not 1 <= kmh <= _MAX_KMH:
        raise ValueError(f"should be a speed from 1 to {_MAX_KMH} km/h, or empty to go by the class.")
    return kmh


def _limits(records: MappedTable, field: str, read: Callable[[str], float | None]) -> list[float]:
    unread: list[str] = []
    limits = records.read(field, partial(_limit, read, records.unit_worth(field), unread), inf)
    if unread:
        message = (
            f"{records.name}: Write each {field} as a number, or leave it empty. "
            f"The layer has {field} values that could not be read, and had no effect: {listed(unread, 5)}."
        )
        records.warnings.append(Notice("unread-tags", message))
    return limits


def _limit(read: Callable[[str], float | None], worth: float, unread: list[str], text: str) -> float:
    """A bare number is in the header's unit, which is `worth` so many of the field's own."""
    if worth != 1 and re.fullmatch(r"\d+(?:[.,]\d+)?", text):
        has_thousands = re.fullmatch(r"[1-9]\d?[.,]\d{3}", text) and worth < 0.01  # 7,500 kg
        if has_thousands:
            text = re.sub("[.,]", "", text)
            return float(text) * worth
        return read_small_number(text) * worth or inf
    # A column of numbers has 0 or a negative one where there is no limit.
    if (limit := read(text)) is None and not re.fullmatch(r"0|-\d+", text):
        unread.append(text)
    return limit or inf
