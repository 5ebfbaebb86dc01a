"""A table's columns by the fields that they hold, with every fault gathered on the way."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from epiroute.errors import InputError, Notice, counted, listed, suggestion
from epiroute.scenario.cells.text import are_plain, check_result, is_nothing, tidy, value_key, word_key
from epiroute.scenario.cells.units import split_unit
from epiroute.scenario.cells.words import UnknownWordError
from epiroute.scenario.layouts import Layout, find_header
from epiroute.scenario.model import TableReport
from epiroute.scenario.sources import Reading
from epiroute.scenario.tables.table import MOST_FAULTS, Number, Table

Value = TypeVar("Value")
_LONGEST_SHOWN = 60


class Records:
    """The rows that `where` keeps. An *index* counts those rows from 0."""

    def __init__(self, table: Table, layout: Layout, reading: Reading) -> None:
        self.table, self.layout, self.reading = table, layout, reading
        self.problems, self.warnings = list(table.problems), list(table.warnings)
        self.notes = list(table.notes)
        self.headers = [tidy(header) for header in table.headers]
        self.crs: list[str] = []
        self._used: set[int] = set()
        self._translations = {
            field: {value_key(tidy(word)): meaning for word, meaning in words.items()}
            for field, words in reading.values.items()
        }
        self.place = self._find_fields()
        self.kept = self._keep_wanted()
        self.rows = self._of_kept(table.rows)
        self.shapes = table.shapes if table.shapes is None or self.kept is None else table.shapes[self.kept]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.place

    def header(self, field: str) -> str:
        return self.headers[self.place[field]] if field in self else ""

    def _find_fields(self) -> dict[str, int]:
        found = self.layout.match(self.headers, self.reading.columns)
        faults = [
            self._no_header(header, f"columns.{field}")
            for field, header in self.reading.columns.items()
            if header and field not in found
        ]
        for field, places in found.items():
            if any(self.table.columns[place] != self.table.columns[places[0]] for place in places[1:]):
                faults.append(
                    f"{self.table.name}: columns {listed([str(place + 1) for place in places])} are all "
                    f'headed like "{self.headers[places[0]]}". Keep that header only for the one that holds '
                    f"the {field}."
                )
        faults += [
            self._no_header(header, "where")
            for header in self.reading.where
            if not self._where_place(header, found)
        ]
        if faults:
            raise InputError(*self.problems, *faults)
        return {field: places[0] for field, places in found.items()}

    def _no_header(self, header: str, setting: str) -> str:
        hint = suggestion(header, self.headers) or f" It has {self._header_list()}."
        return (
            f'{self.table.name}: has no column "{header}", which {self.layout.title}.{setting} names.{hint}'
        )

    def _header_list(self) -> str:
        return listed([f'"{header[:_LONGEST_SHOWN]}"' for header in self.headers if header], 20) or "none"

    def _where_place(self, header: str, fields: dict[str, list[int]]) -> list[int]:
        return find_header(self.headers, header) or fields.get(header, [])

    def _keep_wanted(self) -> list[int] | None:
        if not self.reading.where:
            return None
        keep = np.ones(len(self.table.rows), np.bool_)
        for header, words in self.reading.where.items():
            column = self.table.columns[self._where_place(header, {f: [p] for f, p in self.place.items()})[0]]
            wanted = {_where_key(word) for word in words}
            passes = {cell: _where_key(cell) in wanted for cell in set(column)}
            keep &= np.array([passes[cell] for cell in column], np.bool_)
            self.warnings += self._unmatched(header, words, passes)
        self.notes.append(f"{counted(int((~keep).sum()), 'row')} filtered out by `where`.")
        return list(np.flatnonzero(keep).tolist())

    def _unmatched(self, header: str, words: list[str], passes: dict[str, bool]) -> list[Notice]:
        """Warn of a filter that keeps nothing, or that just misses a spelling."""
        dropped = sorted(tidy(cell) for cell, is_kept in passes.items() if not is_kept)
        wanted = set(map(word_key, words))
        doubtful = [cell for cell in dropped if word_key(cell) in wanted] if any(passes.values()) else dropped
        message = (
            f'{self.table.name}, column "{header}": `where` keeps {listed(words)}, and so drops '
            f"{'' if any(passes.values()) else 'every row: '}{listed([repr(cell) for cell in doubtful], 5)}."
        )
        return [Notice("filtered-out", message)] if doubtful else []

    def _of_kept(self, values: Sequence[Value]) -> Sequence[Value]:
        return values if self.kept is None else [values[index] for index in self.kept]

    def column(self, place: int | None) -> Sequence[str]:
        """Return the cells of a column as they stand, whether or not it holds a field."""
        if place is None:
            return [""] * len(self)
        self._used.add(place)
        return self.peek(place)

    def peek(self, place: int) -> Sequence[str]:
        """Return the same, and leave the column among those not read."""
        return self._of_kept(self.table.columns[place])

    def unit_worth(self, field: str) -> float:
        """Return what 1 in a field's column is worth, going by the unit in its header."""
        header = self.header(field)
        worth = split_unit(field, header)[1]
        if isinstance(worth, str):
            self.problems.append(
                f'{self.table.name}, column "{header}": its unit may mean more than one amount. Give the '
                f"amounts in {worth}, and put that in the header."
            )
            return 1
        if worth != 1:
            self.notes.append(f'"{header}" is multiplied by {worth:.4g} to give {field}.')
        return worth

    def require(self, *fields: str) -> None:
        if "id" in fields and "id" not in self and any(self.table.feature_ids):
            self.place["id"] = len(self.headers)
            self.headers.append("(the features' own ids)")
            self.table.columns.append(self.table.feature_ids)
        if lacking := [field for field in fields if field not in self]:
            raise InputError(*self.problems, *(self.lacks(f"`{field}` column", field) for field in lacking))

    def lacks(self, what: str, *fields: str) -> str:
        return (
            f"{self.table.name}: has no {what}. Its columns are {self._header_list()}. To say which it is, "
            f"{self.layout.set_columns(**dict.fromkeys(fields, 'HEADER'))}."
        )

    def translate(self, field: str, text: str) -> str:
        """Return what `values` says that a word means."""
        words = self._translations.get(field)
        return words.get(value_key(text), text) if words else text

    def cells(self, field: str, spared: Iterable[str] = ()) -> list[str]:
        """Return a field's cells, tidied and translated. #N/A and the like are empty, unless `spared`."""
        if field not in self:
            return [""] * len(self)
        column = self.column(self.place[field])
        spared, words = set(spared), self._translations.get(field)
        if not words and are_plain(column):
            return list(column)
        meant = {}
        for cell in set(column):
            text = cell if type(cell) is Number else tidy(cell)
            if words and (key := _where_key(text)) in words:
                text = words[key]
            elif words and value_key(text) in words:
                text = words[value_key(text)]
            elif is_nothing(text) and text not in spared:
                text = ""
            meant[cell] = text
        return [meant[cell] for cell in column]

    def parse(
        self, field: str, cells: Sequence[str], read: Callable[[str], Value], empty: Any, faulty: Any = None
    ) -> list[Value]:
        """Read each different cell once. One at fault is noted, and becomes `faulty` or `empty`."""
        if not any(cells):
            return [empty] * len(cells)
        values: dict[str, Value] = {"": empty}
        faults: dict[str, str] = {}
        for text in dict.fromkeys(cells):
            if text:
                try:
                    check_result(text)
                    values[text] = read(text) if len(faults) < MOST_FAULTS else empty
                except ValueError as error:
                    values[text], faults[text] = empty if faulty is None else faulty, str(error)
                    if isinstance(error, UnknownWordError):
                        advice = self.layout.set_value(field, text, error.example)
                        faults[text] += f" To say what it means, {advice}."
        if faults:
            self._note_faults(field, cells, faults)
        return [values[text] for text in cells]

    def read(self, field: str, read: Callable[[str], Value], empty: Any) -> list[Value]:
        return self.parse(field, self.cells(field), read, empty)

    def _note_faults(self, field: str, cells: Sequence[str], faults: dict[str, str]) -> None:
        indexes = defaultdict(list)
        for index, text in enumerate(cells):
            if text in faults:
                indexes[text].append(index)
        for text, found in list(indexes.items())[:MOST_FAULTS]:
            shown = text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…"
            self.problems.append(f'{self.where(found, field)}: "{shown}" {faults[text]}')

    def where(self, indexes: Sequence[int], field: str = "") -> str:
        """Return 'farms.csv, rows 3, 4, column "Vet"'."""
        rows = listed([str(self.rows[index]) for index in indexes], 5)
        column = f', column "{self.header(field)}"' if field in self else ""
        return f"{self.table.name}, {'row' if len(indexes) == 1 else 'rows'} {rows}{column}"

    def origins(self) -> list[str]:
        return [f"{self.table.name}, row {number}" for number in self.rows]

    def unused_places(self) -> list[int]:
        used = self._used | {
            place for header in self.reading.where for place in find_header(self.headers, header)
        }
        return [place for place in range(len(self.headers)) if place not in used]

    def report(self) -> TableReport:
        return TableReport(
            title=self.layout.title,
            name=self.table.name,
            rows=len(self.table.rows),
            columns={
                field: self.header(field)
                for field in self.layout.headers
                if self.place.get(field) in self._used
            },
            unused=tuple(self.headers[place] for place in self.unused_places() if self.headers[place]),
            crs=tuple(self.crs),
            notes=tuple(self.notes),
        )


def _where_key(cell: str) -> str:
    text = tidy(cell)
    return "" if is_nothing(text) else value_key(unicodedata.normalize("NFKC", text).removesuffix("."))
