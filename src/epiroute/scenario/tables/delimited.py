"""CSV, TSV and other text with a separator."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import compress, islice

import numpy as np

from epiroute.errors import InputError, Notice
from epiroute.scenario.tables.decoding import Decoded
from epiroute.scenario.tables.grid import MAX_TITLE_ROWS, row_lengths, table_from_grid
from epiroute.scenario.tables.table import MAX_FAULTS, MAX_ROWS, HeaderScore, RawTable, too_many_rows

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_HEAD_CHARACTERS = 100_000
_MAX_CELL_CHARACTERS = 50_000_000  # A zone's outline may stand in one cell.
_FILLED_LINE = re.compile(r'^[ ,;\t|"]*[^\s,;|"]', re.MULTILINE)


def read_delimited(name: str, decoded: Decoded, score: HeaderScore) -> RawTable:
    text = re.sub(r"\r+\n?", "\n", decoded.text) if "\r\r\n" in decoded.text else decoded.text
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    most_lines = MAX_ROWS + 2 * MAX_TITLE_ROWS
    if text.count("\n") > most_lines and next(islice(_FILLED_LINE.finditer(text), most_lines, None), None):
        raise too_many_rows(name)
    csv.field_size_limit(max(csv.field_size_limit(), _MAX_CELL_CHARACTERS))
    try:
        separator, quote = _dialect(text, score)
        grid, has_odd_quotes = _grid(text, separator, quote)
    except csv.Error as error:
        raise InputError(f"{name}: Save it again as CSV. It cannot be read as a table ({error}).") from None
    table = table_from_grid(name, grid, score)
    table.decimal = "." if separator == "," else None
    table.notes.insert(0, f"Text in {decoded.encoding}, separated by {_SEPARATORS[separator]}.")
    width = max((place for place, header in enumerate(table.headers, 1) if header.strip()), default=0)
    faults = _broken_rows(table, grid, width, separator, has_odd_quotes, quote in text)
    table.problems += islice(faults, MAX_FAULTS)
    table.warnings += _cut_off(table, grid, width, text)
    return table


def _rows(text: str, separator: str, quote: str, strict: bool = False) -> Iterator[list[str]]:
    if separator == " ":
        text = re.sub(r"(?m) +$", "", text)
    return csv.reader(
        io.StringIO(text), delimiter=separator, quotechar=quote, skipinitialspace=True, strict=strict
    )


def _dialect(text: str, score: HeaderScore) -> tuple[str, str]:
    """Return the separator and the quote under which some row names most of the wanted columns."""
    lines = [line for line in text.lstrip()[:_HEAD_CHARACTERS].split("\n") if line.strip()][:MAX_TITLE_ROWS]

    def best_row(separator: str) -> tuple[int, bool, int, str]:
        rows = [(line, row) for line in lines for row in _rows(line, separator, '"')]
        line, row = max(rows, key=lambda pair: (score(pair[1]), len(pair[1])), default=("", []))
        # Spaces also part the words of a title or a header, so they must account for every cell.
        is_sure = separator != " " or (score(row) >= max(2, len(row) / 2) and not re.search(r"[,;\t|]", line))
        return score(row) * is_sure, separator != " ", len(row), line

    found = {separator: best_row(separator) for separator in _SEPARATORS}
    separator = max(found, key=lambda each: found[each][:3])
    return separator, "'" if re.fullmatch(r"'.*'", found[separator][3].strip()) else '"'


def _grid(text: str, separator: str, quote: str) -> tuple[list[list[str]], bool]:
    try:
        return list(_rows(text, separator, quote, strict=True)), False
    except csv.Error:
        return list(_rows(text, separator, quote)), True


def _broken_rows(
    table: RawTable, grid: list[list[str]], width: int, separator: str, has_odd_quotes: bool, has_quotes: bool
) -> Iterator[str]:
    """Find rows whose cells have slipped sideways, and quotes that have swallowed the rows below."""
    # A header that ends in separators stands over columns with no name, which is no fault.
    header_cells = len(next((row for row in grid if row[:width] == table.headers[:width]), ()))
    swallowed = 1 if has_odd_quotes else max(width - 1, 4)
    lengths = row_lengths(grid)
    is_odd = (lengths > header_cells) | ((lengths != width) & (separator == " "))
    if has_quotes:
        is_odd |= np.fromiter(("\n" in text for text in map("".join, grid)), np.bool_, len(grid))
    for number in compress(table.rows, is_odd[np.array(table.rows, np.int64) - 1].tolist()):
        row = grid[number - 1]
        if "\n" in "".join(row) and any(_holds_rows(cell, separator, swallowed) for cell in row):
            yield f'{table.name}, row {number}: Close the quote ("). It runs into the next rows.'
        elif "".join(row[header_cells:]).strip() or (separator == " " and len(row) != width):
            yield (
                f"{table.name}, row {number}: Put quotes round a cell that holds {_SEPARATORS[separator]}, "
                f"and give each column a header. The row has {len(row)} cells, but the header has {width}."
            )


def _holds_rows(cell: str, separator: str, least_separators: int) -> bool:
    """A quote that stands alone in its cell, as a ditto mark does, shows even in a narrow table."""
    if "\n" not in cell:
        return False
    is_between_cells = cell[0] in (separator, "\n") and cell[-1] in (separator, "\n")
    return cell.count(separator) >= (1 if is_between_cells else least_separators)


def _cut_off(table: RawTable, grid: list[list[str]], width: int, text: str) -> list[Notice]:
    if text.endswith("\n") or not table.rows or table.rows[-1] != len(grid):
        return []
    if len(grid[-1]) >= width or [number for number in table.rows if len(grid[number - 1]) < width] != [
        len(grid)
    ]:
        return []
    message = (
        f"{table.name}: Check that the file is whole. It ends in the middle of row {len(grid)}. "
        "If it was cut off, farms or cases are missing."
    )
    return [Notice("cut-off-file", message)]
