"""What every reader hands over."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from epiroute.arrays import Geometries
from epiroute.errors import InputError, Notice, listed

MAX_ROWS = 1_000_000
MAX_FAULTS = 100  # Of one kind. No more are looked for, since only the first are shown.

HeaderScore = Callable[[Sequence[str]], int]
"""Counts the cells of a row that name a wanted column."""


class Number(str):
    """The text of a cell that was stored as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Spanned(str):
    """The text of a merged cell, in a row below its first."""

    __slots__ = ()


@dataclass
class RawTable:
    """Columns of text. `rows` has the number by which the user's own program shows each row."""

    name: str
    headers: list[str]
    columns: list[Sequence[str]]
    rows: Sequence[int]
    shapes: Geometries | None = None
    feature_ids: Sequence[str] = ()  # They serve where no column has ids.
    crs: str | None = None
    decimal: str | None = None  # The mark that the file's dialect suggests.
    notes: list[str] = field(default_factory=list)  # How it was read, for `epiroute check`.
    warnings: list[Notice] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


class Part(NamedTuple):
    """A sheet or a layer, which is read only when asked for. A file that is one table has no `name`."""

    name: str
    read: Callable[[], RawTable]
    hidden: bool = False


def too_many_rows(name: str) -> InputError:
    return InputError(
        f"{name}: Export only the region concerned. It has more than the limit of {MAX_ROWS:,} rows."
    )


def several_systems(name: str, codes: Sequence[object]) -> InputError:
    return InputError(
        f"{name}: Transform the shapes to one system. They are in several coordinate systems "
        f"({listed([*map(str, codes)])})."
    )


def cell_texts(values: Iterable[Any]) -> list[str]:
    return [value if type(value) is str else cell_text(value) for value in values]


def cell_text(value: Any) -> str:
    """Return a typed value as a person would write it: 7.0 as 7, and midnight as its date."""
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        return "" if math.isnan(value) else Number(repr(value))
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return Number(f"{value.normalize():f}")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, bytes | memoryview):
        return value.hex()
    if isinstance(value, list | np.ndarray):
        return ";".join(map(cell_text, value))
    return str(value)
