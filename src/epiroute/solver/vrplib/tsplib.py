"""The layout of a TSPLIB or VRPLIB file: keywords with a value, and sections of numbers.

The vrplib package is not used here: it cannot read a matrix whose rows are wrapped, as most of TSPLIB's are.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from epiroute.arrays import Floats
from epiroute.errors import InputError, suggestion
from epiroute.solver.vrplib.metrics import METRICS, ROUNDINGS, Rounding

MAX_FILE_MB = 500
MAX_NUMBER = 1e18

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z]\w*)[ \t]*(:?)", re.MULTILINE)
# A triangle read by columns is the other triangle read by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


@dataclass(frozen=True)
class TsplibFile:
    """The text after each keyword, and checked ways to read it."""

    path: Path
    entries: dict[str, str]

    @classmethod
    def read(cls, path: Path) -> "TsplibFile":
        try:
            if path.stat().st_size > MAX_FILE_MB * 1e6:
                raise InputError(f"{path.name}: the file is larger than the limit of {MAX_FILE_MB} MB.")
            text = path.read_text(encoding="utf-8-sig", errors="replace")
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
        # Other words, such as "nan", stay in their section and are refused there.
        marks = [
            mark
            for mark in _KEYWORD.finditer(text)
            if mark[2] or mark[1].isupper() or mark[1].upper().endswith(("_SECTION", "EOF"))
        ]
        ends = [*(mark.start() for mark in marks), len(text)][1:]
        return cls(
            path, {mark[1].upper(): text[mark.end() : end] for mark, end in zip(marks, ends, strict=True)}
        )

    def fault(self, keyword: str, message: str) -> InputError:
        return InputError(f"{self.path.name}, {keyword}: {message}")

    def word(self, keyword: str, known: list[str], default: str | None = None) -> str:
        if default and keyword not in self.entries:
            return default
        word = "".join(self._text(keyword).upper().split()[:1])
        if word not in known:
            remedy = suggestion(word, known) or f" Use one of {', '.join(known)}."
            raise self.fault(keyword, f'"{word[:40]}" is not supported.{remedy}')
        return word

    def amount(self, keyword: str) -> float:
        """Return a keyword's one number, which is not negative."""
        numbers = self.numbers(keyword)
        if len(numbers) != 1 or numbers[0] < 0:
            raise self.fault(keyword, f'"{self._text(keyword).strip()[:40]}" is not one number of 0 or more.')
        return float(numbers[0])

    def numbers(self, keyword: str, count: int | None = None, counted_by: str = "DIMENSION") -> Floats:
        lines = self._text(keyword).splitlines()
        try:
            numbers = np.concatenate([np.array(line.split(), np.float64) for line in ["", *lines]])
        except ValueError as error:
            raise self.fault(keyword, f"{str(error).rpartition(': ')[2][:40]} is not a number.") from None
        if len(wild := numbers[~(np.abs(numbers) < MAX_NUMBER)]):
            raise self.fault(keyword, f"{wild[0]} is not a number below {MAX_NUMBER:g}.")
        if count is not None and len(numbers) != count:
            raise self.fault(
                keyword, f"it holds {len(numbers):,} numbers, but {counted_by} asks for {count:,}."
            )
        return numbers

    def rows(self, keyword: str) -> list[list[float]]:
        """Return a section whose lines differ in length."""
        self.numbers(keyword)
        return [list(map(float, line.split())) for line in self._text(keyword).splitlines() if line.strip()]

    def by_node(self, keyword: str, nodes: int, columns: int = 1, counted_by: str = "DIMENSION") -> Floats:
        """Return a section whose rows each start with a node's number, in the order of those numbers."""
        rows = self.numbers(keyword, nodes * (1 + columns), counted_by).reshape(nodes, -1)
        rows = rows[rows[:, 0].argsort()]
        if rows[0, 0] not in (0, 1) or (np.diff(rows[:, 0]) != 1).any():
            raise self.fault(keyword, f"the rows must be numbered 1 to {nodes}, each once.")
        return rows[:, 1:]

    def distances(self, nodes: int, rounding: Rounding) -> Floats:
        """Return the matrix. Only distances that are worked out from coordinates are ever rounded."""
        kind = self.word("EDGE_WEIGHT_TYPE", [*METRICS, "EXPLICIT"])
        if kind == "EXPLICIT":
            matrix = self._explicit(nodes)
        else:
            metric = METRICS[kind]
            matrix = metric.distances(self.by_node("NODE_COORD_SECTION", nodes, metric.axes))
            matrix = metric.rounded(matrix) if rounding == "nearest" else ROUNDINGS[rounding](matrix)
        np.fill_diagonal(matrix, 0)
        if matrix.min() < 0:
            raise self.fault("EDGE_WEIGHT_SECTION", f"{matrix.min():g} is negative. Distances are 0 or more.")
        return matrix

    def _explicit(self, nodes: int) -> Floats:
        layout = self.word("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES], "FULL_MATRIX")
        if layout == "FULL_MATRIX":
            return self.numbers("EDGE_WEIGHT_SECTION", nodes * nodes).reshape(nodes, nodes)
        indices, offset = _TRIANGLES[layout]
        row, column = indices(nodes, offset)
        matrix = np.zeros((nodes, nodes))
        matrix[row, column] = matrix[column, row] = self.numbers("EDGE_WEIGHT_SECTION", len(row))
        return matrix

    def _text(self, keyword: str) -> str:
        if keyword not in self.entries:
            raise self.fault(keyword, "it is missing. Is this a whole VRPLIB or TSPLIB file?")
        return self.entries[keyword]
