"""Notices a table that has no row of headers. Advice to name a column would cost it its first row."""

import re
from collections.abc import Collection

from epiroute.errors import InputError
from epiroute.scenario.cells.text import tidy
from epiroute.scenario.read.mapped_table import MappedTable

_COORDINATE = re.compile(r"-?\d+[.,]\d{3,}|\d{5,}([.,]\d+)?")
_PLACING_FIELDS = ("id", "lon", "lat", "x", "y", "grid_ref", "geometry")


def refuse_missing_header(table: MappedTable, farm_ids: Collection[str] = ()) -> None:
    """Refuse a table if a header that is needed to place its rows is itself an id or a coordinate."""
    fields = [field for field in _PLACING_FIELDS if field in table]
    if any(field not in table.reading.columns for field in fields):
        return
    headers = [tidy(table.header(field)) for field in fields] or [tidy(header) for header in table.headers]
    coordinates = [header for header in headers if _COORDINATE.fullmatch(header)]
    data = [header for header in headers if header in farm_ids]
    if len(coordinates) >= 2:
        data += coordinates
    if data:
        raise InputError(
            f"{table.name}: Put a row of headers above the first row, such as id or lon,lat. The table "
            f'starts with "{data[0][:60]}", which is data, and that row would be lost.'
        )
