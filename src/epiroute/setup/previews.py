"""A source as far as the readers got with it, and what can be shown of it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from pydantic import BaseModel, Field

from epiroute.scenario.cells.text import tidy
from epiroute.scenario.read.layouts import Layout
from epiroute.scenario.read.ledger import SourceNotes
from epiroute.setup.draft import Edit, Source
from epiroute.setup.roles import ROLES
from epiroute.setup.wording import edit_label, field_label
from epiroute.text import _

_SAMPLE_ROWS = 5
_ROWS_SEARCHED = 5000
_MAX_WORDS = 40
_MAX_LEFT_OUT = 200
_LONGEST_CELL = 80


class Column(BaseModel):
    header: str
    field: str = Field(description="What it is read as; empty if it is not read.")
    sample: list[str]
    words: list[str] = Field(description="Its different cells, if they are few.")


class Choice(Edit):
    """A reading setting that is in force."""

    label: str


class Preview(BaseModel):
    """How one source was understood."""

    name: str
    role: str
    file: str
    has_settings: bool
    rows: int | None = Field(description="Null if it was not opened as a table.")
    columns: list[Column]
    fields: dict[str, str] = Field(description="All that it can hold, with their labels.")
    meanings: dict[str, list[str]] = Field(description="What a cell may stand for, by field.")
    layers: list[str]
    notes: list[str]
    choices: list[Choice]
    left_out: list[str] = Field(description="The first of the rows that a filter drops, by name.")
    left_out_count: int


@dataclass
class ReadSource:
    """An *index* counts all rows from 0, whatever the filters keep."""

    name: str
    source: Source
    notes: SourceNotes

    @property
    def layout(self) -> Layout:
        return ROLES[self.source.role].layout

    @property
    def title(self) -> str:
        """What the readers' messages call it."""
        return self.notes.raw.name if self.notes.raw else self.source.file.rpartition("/")[2]

    @cached_property
    def headers(self) -> list[str]:
        return [tidy(header) for header in self.notes.raw.headers] if self.notes.raw else []

    @cached_property
    def places(self) -> dict[str, int]:
        """The column of each field. Numbered rows and fixed values lie past the headers."""
        if self.notes.table is not None:
            return self.notes.table.field_cols
        found = self.layout.match(self.headers, self.source.reading.get("columns", {}))
        return {field: places[0] for field, places in found.items()}

    def header(self, field: str) -> str:
        place = self.places.get(field, len(self.headers))
        return self.headers[place] if place < len(self.headers) else ""

    def column(self, place: int) -> Sequence[str]:
        raw = self.notes.raw if self.notes.table is None else self.notes.table.raw
        return raw.columns[place] if raw else ()

    def cells(self, field: str, indexes: Iterable[int]) -> list[str]:
        column = self.column(self.places[field])
        return [tidy(column[index]) for index in indexes]

    def indexes(self, origins: Iterable[str]) -> list[int]:
        """Return the rows that are meant by origins such as "farms.csv, row 7"."""
        pattern = re.compile(rf"{re.escape(self.title)}, rows? (\d+(?:, \d+)*)")
        numbers = (n for origin in origins if (found := pattern.match(origin)) for n in found[1].split(", "))
        return [self._index_of_row[number] for number in map(int, numbers) if number in self._index_of_row]

    @cached_property
    def _index_of_row(self) -> dict[int, int]:
        return {row: index for index, row in enumerate(self.notes.raw.rows if self.notes.raw else ())}

    def row_name(self, index: int) -> str:
        """Return "row 7 (F006, Top Barn)"."""
        fields = [field for field in ("reference", "id", "farm", "name") if self.header(field)]
        names = [cell[:_LONGEST_CELL] for field in fields for cell in self.cells(field, [index]) if cell]
        number = self.notes.raw.rows[index] if self.notes.raw else index
        row = _("row {number}", number=number)
        return f"{row} ({', '.join(names)})" if names else row

    def preview(self, meanings: dict[str, list[str]]) -> Preview:
        table = self.notes.table
        count = len(self.notes.raw.rows) if self.notes.raw else 0
        kept = range(count) if table is None or table.kept is None else table.kept
        dropped = sorted(set(range(count)).difference(kept)) if len(kept) < count else []
        field_at = {place: field for field, place in self.places.items()}
        return Preview(
            name=self.name,
            role=self.source.role,
            file=self.source.file,
            has_settings=not self.source.is_openstreetmap,
            rows=count if self.notes.raw else None,
            columns=[
                self._column(place, field_at.get(place, ""), kept[:_SAMPLE_ROWS])
                for place in range(len(self.headers))
            ],
            fields={field: field_label(field) for field in self.layout.headers},
            meanings=meanings,
            layers=list(self.notes.layers),
            notes=[] if table is None else list(dict.fromkeys(table.notes)),
            choices=[_choice(edit) for edit in self.source.settings()],
            left_out=[self.row_name(index) for index in dropped[:_MAX_LEFT_OUT]],
            left_out_count=len(dropped),
        )

    def _column(self, place: int, field: str, shown: Sequence[int]) -> Column:
        cells = self.column(place)
        words = set(cells[:_ROWS_SEARCHED])
        is_few = len(words) <= _MAX_WORDS and all(len(word) <= _LONGEST_CELL for word in words)
        return Column(
            header=self.headers[place],
            field=field,
            sample=[tidy(cells[index][:_LONGEST_CELL]) for index in shown],
            words=sorted(set(map(tidy, words)) - {""}) if is_few else [],
        )


def _choice(edit: Edit) -> Choice:
    return Choice(label=edit_label(edit), key=edit.key, value=edit.value)
