"""The names on the map: towns and villages, and the numbers of roads."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel
from pypolyline.cutil import encode_coordinates

from epiroute.arrays import Floats
from epiroute.export.road_shapes import road_ranks
from epiroute.network.cache import NETWORK_VERSION, Bundle, cached, code_version
from epiroute.network.graph.landmarks import SETTLEMENT_KINDS
from epiroute.network.graph.lines import z_order
from epiroute.network.graph.network import Network

_VERSION = code_version([Path(__file__)]) ^ NETWORK_VERSION
_PRECISION = 5
_ROAD_KINDS = ("main-road", "other-road")  # By rank.
_MIN_CELL_DEG = 0.02
_MAX_NUMBERS = 4000  # Of each rank, unless there are more numbered roads than that.
_MAX_NUMBER_LENGTH = 10


class Names(BaseModel):
    """The names of one kind. `points` is an encoded polyline of precision 5, with a point for each text."""

    kind: Literal["city", "town", "village", "hamlet", "main-road", "other-road"]
    texts: list[str]
    points: str


def map_names(network: Network) -> list[Names]:
    """Return the names, which are found once for each map."""
    bundle = cached(
        f"{network.digest}.names",
        _VERSION,
        lambda: Bundle({}, {"names": [names.model_dump() for names in _find(network)]}),
    )
    return [Names(**names) for names in bundle.facts["names"]]


def _find(network: Network) -> list[Names]:
    names, kinds, lon_lat = network.landmarks.settlements
    texts = np.array(names, object)
    found = {kind: (texts[kinds == at], lon_lat[kinds == at]) for at, kind in enumerate(SETTLEMENT_KINDS)}
    found |= {kind: _road_numbers(network, rank) for rank, kind in enumerate(_ROAD_KINDS)}
    return [_packed(kind, texts, points) for kind, (texts, points) in found.items() if len(texts)]


def _road_numbers(network: Network, rank: int) -> tuple[np.ndarray, Floats]:
    """Return each number once in each cell of a grid, on its longest road. A large map has large cells."""
    first_numbers = [number.partition(";")[0].strip() for _, number in network.labels]
    numbers, of_label = np.unique(np.array(first_numbers, object), return_inverse=True)
    is_shown = np.array([0 < len(number) <= _MAX_NUMBER_LENGTH for number in numbers], bool)
    number = of_label[network.roads.label]
    roads = np.flatnonzero((road_ranks(network) == rank) & is_shown[number])
    roads = roads[np.argsort(-network.length_m[roads], kind="stable")]
    lines = network.lines
    points = np.column_stack(lines.position((lines.start(roads) + lines.end(roads)) / 2))
    number = number[roads]
    cell_deg = _MIN_CELL_DEG
    while True:
        cells = np.column_stack([number, (points + 180) // cell_deg]).astype(np.int64)
        kept = np.sort(np.unique(cells @ (1 << 32, 1 << 16, 1), return_index=True)[1])
        number = number[kept]
        points = points[kept]
        if len(kept) <= _MAX_NUMBERS or cell_deg > 1:
            return numbers[number], points
        cell_deg *= 2


def _packed(kind: str, texts: np.ndarray, points: Floats) -> Names:
    order = np.argsort(z_order(*points.T), kind="stable")  # Short steps take few characters.
    line = encode_coordinates(np.ascontiguousarray(points[order]).data, _PRECISION).decode()
    return Names.model_validate({"kind": kind, "texts": texts[order].tolist(), "points": line})
