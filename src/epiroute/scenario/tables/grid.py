"""Finds the table in a grid of cells: under the titles, and without totals and repeated headers."""

import re
from collections.abc import Sequence
from itertools import compress, count, repeat
from operator import eq, itemgetter

import numpy as np

from epiroute.arrays import Int32s
from epiroute.errors import InputError, Notice, listed
from epiroute.scenario.tables.table import MAX_ROWS, HeaderScore, RawTable, too_many_rows

Row = Sequence[str]
MAX_TITLE_ROWS = 60
_MAX_COLUMNS = 1000
_TOTAL = r"(?:grand |sub)?(?:totals?|totaal|totale|totaux|sum|summe|gesamt)"
_TOTAL_ROW = re.compile(rf"{_TOTAL}\s*:?", re.IGNORECASE)
_REMARK = re.compile(
    rf"(?:{_TOTAL}|source|notes?|exported|generated|printed|page|end of)[ :].*|\(?\d+ (?:rows?|records?)\b.*"
    r"|#\s.*|[-=+_\s]{3,}|```\w*",
    re.IGNORECASE | re.DOTALL,
)
_UNIT_OR_RULE = re.compile(
    r"[-=+:]*|[(\[]?(?:°|deg(?:rees)?|dd|m|metres|meters|l|litres|liters|kg|km|h|n|count|text|date|units?)[)\]]?",
    re.IGNORECASE,
)
_VALUE = re.compile(r"[-+]?\d[\d.,/: -]*")  # A number or a date.
_ALSO_IN_CELLS = {
    *("x", "y", "farm", "dairy", "milk", "vet", "veterinarian", "practice", "vet practice", "creamery"),
    *("rendering", "rendering plant", "confirmed", "resolved", "wild", "wildlife", "approximate", "mobile"),
}
_COORDINATE = re.compile(r"^-?\d+[.,]\d{3,}$|^\d{6,7}$")


def table_from_grid(name: str, grid: Sequence[Row], score: HeaderScore) -> RawTable:
    """Return the table whose header is the row that names most of the wanted columns."""
    filled = list(compress(count(1), map(str.strip, map("".join, grid))))
    if not filled:
        raise InputError(f"{name}: Give it a header row, at the least. It is empty.")
    top = _header_row(grid, filled[:MAX_TITLE_ROWS], score)
    header = grid[top - 1]
    below = filled[filled.index(top) + 1 :]
    lengths = row_lengths(grid)
    skipped = _remarks(grid, lengths, below, header)
    rows = [number for number in below if number not in skipped] if skipped else below
    if len(rows) > MAX_ROWS:
        raise too_many_rows(name)
    places = np.array(rows, np.int64) - 1
    width = int(lengths[places].max(initial=len(header)))
    if width * len(rows) > _MAX_COLUMNS * MAX_ROWS / 10:
        raise InputError(f"{name}: Export only the columns that are needed. It has too many columns.")

    body = [grid[number - 1] for number in rows]
    for index in np.flatnonzero(lengths[places] < width).tolist():
        body[index] = _padded(body[index], width)
    columns: list[Sequence[str]] = [tuple(map(itemgetter(place), body)) for place in range(width)]
    table = RawTable(name, _padded(header, width), columns, rows)
    if top > 1:
        table.notes.append(f"The header is in row {top}.")
        table.warnings += _data_above(name, grid, top)
    if skipped:
        shown = listed([f'{number} ("{_first(grid[number - 1])[:30]}")' for number in sorted(skipped)], 5)
        table.notes.append(f"Skipped as a total, a remark or a repeated header: row {shown}.")
    return table


def row_lengths(grid: Sequence[Row]) -> Int32s:
    return np.fromiter(map(len, grid), np.int32, len(grid))


def _padded(row: Row, width: int) -> list[str]:
    return [*row, *[""] * (width - len(row))]


def _header_row(grid: Sequence[Row], numbers: list[int], score: HeaderScore) -> int:
    """A row of data may hold a header's word, as "y" or "dairy". It gives way to a row above it as wide."""
    scores = {number: score(grid[number - 1]) for number in numbers}
    sure = [number for number in numbers if scores[number] and _is_surely_header(grid[number - 1], score)]
    if sure:
        return max(sure, key=scores.__getitem__)
    widths = {number: sum(map(bool, grid[number - 1])) for number in numbers}
    best = max(numbers, key=scores.__getitem__)
    if not scores[best]:
        return max(numbers, key=widths.__getitem__)
    for number in numbers[: numbers.index(best)]:
        row = grid[number - 1]
        if widths[number] >= max(2, widths[best]) and not _values_in(row) and not _first(row).endswith(":"):
            return number
    return best


def _is_surely_header(row: Row, score: HeaderScore) -> bool:
    words = {cell.strip().lower() for cell in row}
    telling = score([cell for cell in row if cell.strip().lower() not in _ALSO_IN_CELLS])
    return telling + 2 * (words >= {"x", "y"} and not _values_in(row)) > _values_in(row)


def _values_in(row: Row) -> int:
    return sum(bool(_VALUE.fullmatch(cell.strip())) for cell in row)


def _first(row: Row) -> str:
    return next(cell.strip() for cell in row if cell.strip())


def _remarks(grid: Sequence[Row], lengths: Int32s, numbers: list[int], header: Row) -> set[int]:
    """Return the rows that are no data. A row that could be a farm or a case is never one of them."""
    width = sum(map(bool, header))
    if not numbers:
        return set()
    remarks = {number for number in compress(count(1), map(eq, grid, repeat(header))) if number >= numbers[0]}
    if width > 1 and all(_UNIT_OR_RULE.fullmatch(cell.strip()) for cell in grid[numbers[0] - 1]):
        remarks.add(numbers[0])
    has_gap = (lengths < width) | ~np.fromiter(map(all, grid), np.bool_, len(grid))
    for number in compress(numbers, has_gap[np.array(numbers) - 1].tolist()):
        row = grid[number - 1]
        filled = len(row) - row.count("")
        if filled < width and (filled <= 2 or row[0].startswith("# ")):
            is_lone = filled == 1 or (len(row) < width and row[0].startswith("# "))
            if _TOTAL_ROW.fullmatch(_first(row)) or (is_lone and _REMARK.fullmatch(_first(row))):
                remarks.add(number)
    for number in reversed(numbers):
        if number not in remarks and not _TOTAL_ROW.fullmatch(_first(grid[number - 1])):
            break
        remarks.add(number)
    return remarks


def _data_above(name: str, grid: Sequence[Row], top: int) -> list[Notice]:
    """Two lists pasted one under the other would otherwise lose the first without a word."""
    rows = [
        str(n)
        for n, row in enumerate(grid[: top - 1], 1)
        if sum(bool(_COORDINATE.search(cell)) for cell in row) > 1
    ]
    message = (
        f"{name}: Move it under the header if it should be read: row {listed(rows, 5)} looks like data, but "
        f"stands above the header in row {top} and was not read."
    )
    return [Notice("unread-rows", message)] if rows else []
