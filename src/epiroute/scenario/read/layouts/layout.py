"""How a table's headers are matched to its fields, and how a setting for it is advised."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from epiroute.scenario.cells.amounts import split_header
from epiroute.scenario.cells.header_units import FIELDS_WITH_UNITS, split_unit
from epiroute.scenario.cells.text import tidy, word_key
from epiroute.scenario.read.ledger import Advice, note_advice
from epiroute.scenario.read.toml_text import toml_value

POSITION_FORMS = (("lon", "lat"), ("x", "y"), ("grid_ref",), ("geometry",))
ROW_NUMBERS = "#"  # In place of the header of the ids.
_ANNOTATION = re.compile(r"[(\[].*?[)\]]|\bwgs ?_?84\b|_wgs_?84", re.IGNORECASE)
_LONGEST_HEADER = 200


@dataclass(frozen=True, eq=False)
class Layout:
    """`headers` gives for each field its usual headers, the surest first.

    It is no error if the header of a `dispensable` field stands twice: the first column is read.
    A `converted` field is also found under a usual header with another unit, as "Weight (kg)".
    The field `in_job_unit` is found with any unit, since only its rows' jobs say which would fit.
    """

    title: str
    headers: Mapping[str, str]
    layer_names: str
    dispensable: tuple[str, ...] = ()
    converted: tuple[str, ...] = ()
    in_job_unit: str = ""

    @cached_property
    def _ranked(self) -> dict[str, tuple[str, int]]:
        return {
            word_key(header): (field, rank)
            for field, headers in self.headers.items()
            for rank, header in enumerate(headers.split(","))
        }

    @cached_property
    def _converted_stems(self) -> dict[str, re.Pattern[str]]:
        """Every cell near the top of a file is tried as a header, and looking for its unit is slow."""
        return {
            field: re.compile("|".join(map(word_key, self.headers[field].split(","))))
            for field in self.converted
        }

    def match(self, headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[int]]:
        """Return the places of each field's best headers. `chosen` is the user's `columns`."""
        found = {
            field: places for field, header in chosen.items() if (places := find_header(headers, header))
        }
        taken = {place for places in found.values() for place in places}
        best: dict[str, int] = {}
        for place, header in enumerate(headers):
            field, rank = self._recognise(header) if place not in taken else ("", 0)
            if field and field not in chosen and rank <= best.get(field, rank):
                found[field] = [*found[field], place] if rank == best.get(field) else [place]
                best[field] = rank
        return found

    def _recognise(self, header: str) -> tuple[str, int]:
        if not header or len(header) > _LONGEST_HEADER:
            return "", 0
        key = word_key(header)
        if known := self._ranked.get(key):
            return known
        for converted, stems in self._converted_stems.items():
            if stems.search(key):
                bare, worth = split_unit(converted, header)
                field, rank = self._ranked.get(word_key(bare), ("", 0))
                # A doubtful unit is refused when the column is read, and a register may not need its milk.
                if field == converted and not (field == "milk_l" and isinstance(worth, str)):
                    return field, rank + len(self._ranked) * (1 if worth == 1 else 2)
        if self.in_job_unit:
            field, rank = self._ranked.get(word_key(split_header(header)[0]), ("", 0))
            if field == self.in_job_unit:
                return field, rank + 3 * len(self._ranked)
        field, rank = self._ranked.get(word_key(_ANNOTATION.sub("", header)), ("", 0))
        # What stands in brackets may change the amount, as in "Milk (a year)".
        return ("", 0) if field in FIELDS_WITH_UNITS else (field, rank + len(self._ranked))

    def advise(self, phrase: str, value: Any, *key: str) -> str:
        """Return `phrase`, which asks for this value under a key of this table's section."""
        note_advice(Advice(self.title, phrase, key, value))
        return phrase

    def set_key(self, key: str, value: Any) -> str:
        """Return the advice to add a line to this table's section of the scenario."""
        return self.advise(f"set {key} = {toml_value(value)} under [{self.title}]", value, *key.split("."))

    def set_columns(self, **headers: str) -> str:
        return self.set_key("columns", headers)

    def set_value(self, field: str, word: str, meaning: str) -> str:
        return self.set_values(field, [word], meaning)

    def set_values(self, field: str, words: Sequence[str], meaning: str) -> str:
        meanings = {word[:_LONGEST_HEADER]: meaning for word in words}
        return self.set_key(f"values.{field}", meanings)

    def set_fixed(self, field: str, value: str) -> str:
        return self.set_key("fixed", {field: value})

    def set_except(self, header: str, cells: Sequence[str]) -> str:
        return self.set_key("except", {header: list(cells)})

    def drill_option(self, option: str) -> str:
        """A drill reads its roads before there is a scenario in which to set anything."""
        return f" (for `epiroute drill`, with {option})" if self.title == "roads" else ""

    def names_layer(self, name: str) -> bool:
        return bool(re.search(self.layer_names, name, re.IGNORECASE))


def find_header(headers: Sequence[str], wanted: str) -> list[int]:
    """Return where a header stands: as written, or else but for letter case, accents and punctuation."""
    for key in (tidy, word_key):
        target = key(wanted)
        if target and (
            places := [n for n, h in enumerate(headers) if len(h) <= _LONGEST_HEADER and key(h) == target]
        ):
            return places
    return []


def end_fields(field: str) -> tuple[str, str]:
    """Return the fields of the two columns that may give a range instead."""
    return f"{field}_from", f"{field}_to"
