"""What the two JSON formats for layers share: features as a table."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from epiroute.scenario.tables.table import RawTable, cell_texts

Json = dict[str, Any]


def feature_table(
    name: str,
    records: Sequence[Json],
    geometries: Sequence[Any],
    read_shape: Callable[[Json], shapely.Geometry | None],
    note: str,
) -> RawTable:
    headers = list(dict.fromkeys(key for record in records for key in record))
    shapes = np.full(len(records), None)
    table = RawTable(
        name,
        headers,
        [cell_texts(record.get(key) for record in records) for key in headers],
        range(1, len(records) + 1),
        shapes=shapes,
        notes=[note],
    )
    for index, geometry in enumerate(geometries):
        try:
            shapes[index] = read_shape(geometry) if geometry else None
        except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
            table.problems.append(
                f"{name}, row {index + 1}: Draw or export it again. Its geometry cannot be read ({error})."
            )
    return table
