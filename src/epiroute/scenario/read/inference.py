"""Guesses at a table's id, position and coordinate system, so that an error can say what to write."""

import re

import numpy as np

from epiroute.arrays import Floats
from epiroute.geodesy import distance_m
from epiroute.scenario.cells.numbers import read_number
from epiroute.scenario.cells.text import is_nothing, plain_words, tidy
from epiroute.scenario.model.premises import Position
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.projection import to_lon_lat

_AXES = {
    ("lon", "lat"): (r"\b(lon|lng|longitude)\b|\blong (dd|deg)", r"\b(lat|latitude)\b"),
    ("x", "y"): (
        r"\b(x|x ?coord\w*|coord\w* ?x|eastings?|east|oost|rechtswert)\b",
        r"\b(y|y ?coord\w*|coord\w* ?y|northings?|north|noord|hochwert)\b",
    ),
}
_HOLDING = re.compile(r"holding|farm|premises|establishment|beslag|bedrijf|betrieb|exploita|explota|azienda")
_HERD = re.compile(r"herd|flock|unit|site")
_NUMBER = re.compile(r"\b(id|no|nr|num\w*|code|ref\w*|key)\b|nummer")
_NOT_AN_ID = re.compile(r"name|naam|\bnom\b|type|size|kind|address|phone|count|status|date|\bof\b|post|zip")
_SAMPLE = 200
_MIN_GRID_M = 10_000
_NEAR_SITES_M = 100_000
# National grids, by EPSG code. UTM is tried after them.
_GRIDS = (
    *(27700, 2157, 29903, 28992, 31370, 3812, 2169, 2154, 2056, 21781, 31287, 2180, 5514, 23700),
    *(3844, 3765, 3794, 2100, 3763, 3067, 3006, 3301, 3059, 3346, 2193, 3035),
)


def likely_id(table: MappedTable) -> int | None:
    """Return the column that seems to hold ids: by its header, with few repeats and no gaps."""
    ranked = []
    for place in _free_cols(table):
        header = _header_words(table, place)
        rank = (
            4 * bool(_HOLDING.search(header)) + 2 * bool(_HERD.search(header)) + bool(_NUMBER.search(header))
        )
        cells = _sample(table, place)
        is_varied = len(set(cells)) > min(len(table), _SAMPLE) / 5
        if rank and is_varied and not _NOT_AN_ID.search(header) and any(re.search(r"\d", c) for c in cells):
            ranked.append((rank, -place))
    return -max(ranked)[1] if ranked else None


def likely_position(table: MappedTable) -> tuple[dict[str, int], bool]:
    """Return the columns that seem to hold a position, by field, and whether their headers leave no doubt."""
    free = [place for place in _free_cols(table) if _numbers(table, place).size or not len(table)]
    for fields, patterns in _AXES.items():
        found = []
        for field, pattern in zip(fields, patterns, strict=True):
            named = [place for place in free if re.search(pattern, _header_words(table, place))]
            found.append([table.field_cols[field]] if field in table else named)
        if all(found) and found[0][0] != found[1][0]:
            return dict(zip(fields, (found[0][0], found[1][0]), strict=True)), max(map(len, found)) == 1
    # Two columns of large numbers side by side, which do not count up as ids do.
    large = [place for place in free if len(table) and _is_like_metres(_numbers(table, place))]
    pair = next(((place, place + 1) for place in reversed(large) if place + 1 in large), None)
    return (dict(zip("xy", pair, strict=True)) if pair else {}), False


def likely_crs(xy: Floats, near: Position | None) -> str | None:
    """Return the first usual system that puts the middle of these points nearest to a known place."""
    if near is None or not len(xy):
        return None
    middle = np.median(xy, axis=0).reshape(1, 2)
    first_zone = 32601 if near[1] >= 0 else 32701
    utm = [first_zone + (int((near[0] + 180) // 6) + step) % 60 for step in (0, -1, 1)]
    away_m = {}
    for crs in (f"EPSG:{code}" for code in (*_GRIDS, *utm)):
        found_m = distance_m(*to_lon_lat(crs, middle).T, *np.array([near]).T)
        away_m[crs] = float(np.nan_to_num(found_m, nan=np.inf)[0])
    best = min(away_m, key=lambda crs: round(min(away_m[crs], 1e9), -3))
    return best if away_m[best] < _NEAR_SITES_M else None


def _is_like_metres(numbers: Floats) -> bool:
    return bool(
        np.median(np.abs(numbers)) > _MIN_GRID_M and np.median(np.abs(np.diff(numbers, append=0))) > 1
    )


def _free_cols(table: MappedTable) -> list[int]:
    taken = set(table.field_cols.values())
    return [place for place, header in enumerate(table.headers) if header and place not in taken]


def _header_words(table: MappedTable, place: int) -> str:
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.headers[place][:200]))


def _sample(table: MappedTable, place: int) -> list[str]:
    return [text for text in map(tidy, table.peek(place)[:_SAMPLE]) if not is_nothing(text)]


def _numbers(table: MappedTable, place: int) -> Floats:
    """Return a sample of the column, or nothing if it does not hold numbers."""
    try:
        return np.array([read_number(text, ".") for text in _sample(table, place)])
    except ValueError:
        return np.empty(0)
