"""A table's columns by the fields that they hold, with every fault gathered on the way."""

import copy
import datetime
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, Literal, TypeVar

import numpy as np

from epiroute.arrays import Ints, Mask
from epiroute.errors import InputError, Notice, counted, listed, suggestion
from epiroute.scenario.cells.header_units import split_unit
from epiroute.scenario.cells.text import are_plain, check_result, is_nothing, tidy, value_key, word_key
from epiroute.scenario.cells.words import UnknownWordError
from epiroute.scenario.model.premises import Position, TableReport
from epiroute.scenario.model.sources import Reading
from epiroute.scenario.read.layouts import ROW_NUMBERS, Layout, find_header
from epiroute.scenario.read.ledger import about, this_source
from epiroute.scenario.tables.table import MAX_FAULTS, Number, RawTable

Value = TypeVar("Value")
_LONGEST_SHOWN = 60


class MappedTable:
    """The rows that `where` and `except` keep. An *index* counts those rows from 0.

    `near` is a place in the scenario's region, from which a coordinate system can be suggested.
    `timezone` is the scenario's.
    """

    def __init__(
        self,
        raw: RawTable,
        layout: Layout,
        reading: Reading,
        near: Position | None = None,
        timezone: datetime.tzinfo | None = None,
    ) -> None:
        self.raw = replace(raw, columns=list(raw.columns))
        self.name = raw.name
        self.layout = layout
        self.reading = reading
        self.near = near
        self.timezone = timezone
        self.problems = list(raw.problems)
        self.warnings = list(raw.warnings)
        self.notes = list(raw.notes)
        self.headers = [tidy(header) for header in raw.headers]
        self.crs: list[str] = []
        self._used: set[int] = set()
        self._translations = {
            field: {value_key(tidy(word)): meaning for word, meaning in words.items()}
            for field, words in reading.values.items()
        }
        self.has_numbered_rows = reading.columns.get("id") == ROW_NUMBERS and ROW_NUMBERS not in self.headers
        self.lacks_ids = False
        this_source().raw = raw
        self.field_cols = self._find_fields()
        if self.has_numbered_rows:
            self.number_rows()
        self._add_fixed()
        self._filter_cols = {header: self._filter_col(header) for header in reading.filter_headers}
        self._passes_where = self._passing("where", reading.where)
        self._select(self._keep_wanted())
        this_source().table = self

    def _select(self, kept: list[int] | None) -> None:
        self.kept = kept
        self.rows = self._of_kept(self.raw.rows)
        self.shapes = self.raw.shapes
        if self.shapes is not None and kept is not None:
            self.shapes = self.shapes[kept]

    def dropped(self) -> "MappedTable":
        """Return the rows that the filters drop, with faults and notes of their own."""
        others = copy.copy(self)
        others.problems = []
        others.warnings = []
        others.notes = []
        others.crs = []
        others._select(sorted(set(range(len(self.raw.rows))).difference(self.kept or ())))
        return others

    def dropped_by(self, index: int) -> Literal["where", "except"]:
        """Return which filter dropped one of the `dropped` rows."""
        return "except" if self.kept and self._passes_where[self.kept[index]] else "where"

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.field_cols

    def header(self, field: str) -> str:
        return self.headers[self.field_cols[field]] if field in self else ""

    def _find_fields(self) -> dict[str, int]:
        found = self.layout.match(self.headers, self.reading.columns)
        faults = [
            self._no_header(header, f"columns.{field}", "columns", field)
            for field, header in self.reading.columns.items()
            if header and field not in found and not (field == "id" and self.has_numbered_rows)
        ]
        for field, places in found.items():
            differ = (self.raw.columns[place] != self.raw.columns[places[0]] for place in places[1:])
            if field not in self.layout.dispensable and any(differ):
                faults.append(
                    f'{self.name}: Keep the header "{self.headers[places[0]]}" only for the column '
                    f"that holds the {field}. Its columns {listed([str(place + 1) for place in places])} are "
                    "all headed like that."
                )
        known = {*found, *self.reading.fixed, *(["id"] if self.has_numbered_rows else [])}
        for setting, headers in (("where", self.reading.where), ("except", self.reading.except_)):
            faults += [
                self._no_header(header, setting, setting, header)
                for header in headers
                if not find_header(self.headers, header) and header not in known
            ]
        if faults:
            raise InputError(*self.problems, *faults)
        return {field: places[0] for field, places in found.items()}

    def _add_column(self, field: str, header: str, cells: Sequence[str]) -> None:
        self.field_cols[field] = len(self.headers)
        self.headers.append(header)
        self.raw.columns.append(cells)

    def number_rows(self) -> None:
        """Count all rows, so that a filter changes no id."""
        numbers = [str(index + 1) for index in range(len(self.raw.rows))]
        self._add_column("id", "(the rows, counted from 1)", numbers)

    def _add_fixed(self) -> None:
        for field, value in self.reading.fixed.items():
            if field in self:
                message = (
                    f'{self.name}: If the column "{self.header(field)}" holds the {field}, remove '
                    f'{self.layout.title}.fixed.{field}. Every row is taken to have "{value}" instead.'
                )
                self.warnings.append(Notice("unread-column", message))
            self._add_column(field, f"(fixed: {value})", [value] * len(self.raw.rows))

    def _no_header(self, header: str, setting: str, *key: str) -> str:
        hint = suggestion(header, self.headers) or f" It has {self.header_list()}."
        fault = self.layout.advise(f'The table has no column "{header}"', None, *key)
        return f"{self.name}: Correct {self.layout.title}.{setting}. {fault}.{hint}"

    def header_list(self) -> str:
        own = self.headers[: len(self.raw.headers)]
        return listed([f'"{header[:_LONGEST_SHOWN]}"' for header in own if header], 20) or "none"

    def _filter_col(self, header: str) -> int:
        """A filter may name a column by its header or by its field."""
        return (find_header(self.headers, header) or [self.field_cols[header]])[0]

    def filter_cols(self) -> list[int]:
        return list(self._filter_cols.values())

    def _passing(self, setting: str, filters: dict[str, list[str]]) -> Mask:
        """A row passes `where` if it matches under every header, and `except` if under none."""
        passes = np.ones(len(self.raw.rows), np.bool_)
        for header, words in filters.items():
            column = self.raw.columns[self._filter_cols[header]]
            named = set(map(filter_key, words))
            is_kept = {cell: (filter_key(cell) in named) == (setting == "where") for cell in set(column)}
            passes &= np.array([is_kept[cell] for cell in column], np.bool_)
            if setting == "where":
                self._note_near_misses(header, words, is_kept)
        return passes

    def _keep_wanted(self) -> list[int] | None:
        if not self.reading.filter_headers:
            return None
        keep = self._passes_where & self._passing("except", self.reading.except_)
        for setting, filters, dropped in (
            ("where", self.reading.where, ~self._passes_where),
            ("except", self.reading.except_, self._passes_where & ~keep),
        ):
            if filters:
                self.notes.append(f"{counted(int(dropped.sum()), 'row')} filtered out by `{setting}`.")
        if len(keep) and not keep.any():
            self._note_nothing_kept()
        return list(np.flatnonzero(keep).tolist())

    def _note_near_misses(self, header: str, words: list[str], is_kept: dict[str, bool]) -> None:
        wanted = set(map(word_key, words))
        missed = sorted(tidy(cell) for cell, kept in is_kept.items() if not kept and word_key(cell) in wanted)
        if missed and any(is_kept.values()):
            message = (
                f'{self.name}, column "{header}": Add these spellings to `where` if they mean the '
                f"same. It keeps {listed(words)}, and so drops {listed([repr(cell) for cell in missed], 5)}."
            )
            self.warnings.append(Notice("filtered-out", message))

    def _note_nothing_kept(self) -> None:
        setting = "except" if self._passes_where.any() else "where"
        message = f"{self.name}: Check `{setting}`. It drops every row."
        for header in self.reading.except_ if setting == "except" else self.reading.where:
            cells = sorted(set(map(tidy, self.raw.columns[self._filter_cols[header]])))
            message += f' The column "{header}" has {listed([repr(c[:_LONGEST_SHOWN]) for c in cells], 5)}.'
        self.warnings.append(Notice("filtered-out", message))

    def _of_kept(self, values: Sequence[Value]) -> Sequence[Value]:
        return values if self.kept is None else [values[index] for index in self.kept]

    def column(self, place: int | None) -> Sequence[str]:
        """Return the cells of a column as they stand, whether or not it holds a field."""
        if place is None:
            return [""] * len(self)
        self._used.add(place)
        return self.peek(place)

    def leave_unread(self, field: str) -> None:
        """For a column that turns out to hold something else."""
        self._used.discard(self.field_cols.pop(field))

    def peek(self, place: int) -> Sequence[str]:
        """Return the same, and leave the column among those not read."""
        return self._of_kept(self.raw.columns[place])

    def unit_worth(self, field: str) -> float:
        """Return what 1 in a field's column is worth, going by the unit in its header."""
        header = self.header(field)
        worth = split_unit(field, header)[1]
        if isinstance(worth, str):
            self.problems.append(
                f'{self.name}, column "{header}": Give the amounts in {worth}, and put that in the '
                "header. Its unit may mean more than one amount."
            )
            return 1
        if worth != 1:
            self.notes.append(f'"{header}" is multiplied by {worth:.4g} to give {field}.')
        return worth

    def take_feature_ids(self) -> None:
        """They serve where no column has ids."""
        if "id" not in self and any(self.raw.feature_ids):
            self._add_column("id", "(the features' own ids)", self.raw.feature_ids)

    def lacks(self, what: str, *fields: str, otherwise: str = "") -> str:
        return (
            f"{self.name}: To say which column it is, "
            f"{self.layout.set_columns(**dict.fromkeys(fields, 'HEADER'))}.{otherwise} "
            f"The table has no {what}. Its columns are {self.header_list()}."
        )

    def translate(self, field: str, text: str) -> str:
        """Return what `values` says that a word means."""
        words = self._translations.get(field)
        return words.get(value_key(text), text) if words else text

    def cells(self, field: str, spared: Iterable[str] = ()) -> list[str]:
        """Return a field's cells, tidied and translated. #N/A and the like are empty, unless `spared`."""
        if field not in self:
            return [""] * len(self)
        column = self.column(self.field_cols[field])
        if not self._translations.get(field) and are_plain(column):
            return list(column)
        different = list(set(column))
        meant = dict(zip(different, self._meanings(field, different, spared), strict=True))
        return [meant[cell] for cell in column]

    def coded(self, field: str, spared: Iterable[str] = ()) -> tuple[list[str], Ints]:
        """Return the same as a list of texts, and each row's place in it. This suits a million rows."""
        different, codes = factorized(self.column(self.field_cols.get(field)))
        if not self._translations.get(field) and are_plain(different):
            return different, codes
        return self._meanings(field, different, spared), codes

    def _meanings(self, field: str, cells: Iterable[str], spared: Iterable[str]) -> list[str]:
        spared = set(spared)
        words = self._translations.get(field)
        meanings = []
        for cell in cells:
            text = cell if type(cell) is Number else tidy(cell)
            if words and (key := filter_key(text)) in words:
                text = words[key]
            elif words and value_key(text) in words:
                text = words[value_key(text)]
            elif is_nothing(text) and text not in spared:
                text = ""
            meanings.append(text)
        return meanings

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
                    values[text] = read(text) if len(faults) < MAX_FAULTS else empty
                except ValueError as error:
                    values[text] = empty if faulty is None else faulty
                    faults[text] = self._fault(field, text, error)
        if faults:
            self._note_faults(field, cells, faults)
        return [values[text] for text in cells]

    def _fault(self, field: str, text: str, error: ValueError) -> str:
        """A cell's reader says "is not a date. Write …"; the message has the remedy first."""
        fault, _, remedy = str(error).partition(". ")
        shown = text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…"
        fault = f'"{shown}" {fault.removesuffix(".")}.'
        if field in self.reading.fixed:
            advice = self.layout.advise(f"Correct {self.layout.title}.fixed.{field}", "NAME", "fixed", field)
            return f"{advice}. {fault} {remedy}"
        if isinstance(error, UnknownWordError):
            advice = self.layout.set_value(field, text, error.example)
            return f"To say what the word means, {advice}. {fault} {remedy}"
        for key, value in (("decimal", "."), ("dates", "day-first")):
            remedy = remedy.replace(f'set {key} = "{value}" for this table', self.layout.set_key(key, value))
        return f"{remedy or 'Correct it.'} {fault}"

    def read(self, field: str, read: Callable[[str], Value], empty: Any) -> list[Value]:
        return self.parse(field, self.cells(field), read, empty)

    def _note_faults(self, field: str, cells: Sequence[str], faults: dict[str, str]) -> None:
        indexes = defaultdict(list)
        for index, text in enumerate(cells):
            if text in faults:
                indexes[text].append(index)
        for text, found in list(indexes.items())[:MAX_FAULTS]:
            self.problems.append(f"{self.where(found, field)}: {faults[text]}")

    def where(self, indexes: Sequence[int], field: str = "", slip: str = "") -> str:
        """Return 'farms.csv, rows 3, 4, column "Vet"'."""
        rows = listed([str(self.rows[index]) for index in indexes], 5)
        column = f', column "{self.header(field)}"' if field in self else ""
        start = f"{self.name}, {'row' if len(indexes) == 1 else 'rows'} {rows}{column}"
        return about(start, (f"{self.name}, row {self.rows[index]}" for index in indexes), field, slip)

    def origins(self) -> list[str]:
        return [f"{self.name}, row {number}" for number in self.rows]

    def unused_cols(self) -> list[int]:
        used = self._used.union(self.filter_cols())
        return [place for place in range(len(self.headers)) if place not in used]

    def report(self) -> TableReport:
        return TableReport(
            title=self.layout.title,
            name=self.name,
            rows=len(self.raw.rows),
            columns={
                field: self.header(field)
                for field in self.layout.headers
                if self.field_cols.get(field) in self._used
            },
            unused=tuple(self.headers[place] for place in self.unused_cols() if self.headers[place]),
            crs=tuple(self.crs),
            notes=tuple(self.notes),
        )


def factorized(cells: Iterable[str]) -> tuple[list[str], Ints]:
    """Return the different cells in their order, and each cell's place among them."""
    places: dict[str, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(places.__getitem__, cells), np.int32)
    return list(places), codes


def filter_key(cell: str) -> str:
    """Return what `where` and `except` compare."""
    text = tidy(cell)
    return "" if is_nothing(text) else value_key(unicodedata.normalize("NFKC", text).removesuffix("."))
