"""Looks for columns that should have been read, but stand under another header."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from epiroute.errors import Notice
from epiroute.scenario.cells.text import is_nothing, tidy, word_key
from epiroute.scenario.cells.words import KNOWN_SPECIES, read_species
from epiroute.scenario.model.premises import Site
from epiroute.scenario.read.layouts import quoted
from epiroute.scenario.read.mapped_table import MappedTable

_TELLTALES = {
    "status": "status|infect|suspect",
    "species": "species",
    "vet": r"\bvets?\b|veterin",
    "last_visit": "visit|inspect",
    "dairy": "dairy",
    "milk_l": "milk.*(gal|kg|lb|cwt|hl|day|vol)",
    "rendering": "render",
    "teams": "team|crew",
    "capacity_l": "capacit",
}
_NEAR_MISS = 0.8
_MAX_SPECIES_WORDS = 100


def note_unmapped_columns(table: MappedTable, sites: Sequence[Site] = ()) -> None:
    """Warn where a field is absent, and an unused column has a header like it or names its kind of site."""
    absent = [
        field
        for field in _TELLTALES
        if field in table.layout.headers and field not in table and field not in table.reading.columns
    ]
    for place in table.unused_cols():
        header = table.headers[place]
        by_cells = (field for field in absent if _holds(table.peek(place), field, sites))
        by_header = (field for field in absent if _is_like(header, field))
        if field := next(by_cells, None) or next(by_header, None):
            message = (
                f'{table.name}, column "{header}": '
                f"{column_remedy(table, field, header or 'HEADER')} The column was not read."
            )
            table.warnings.append(Notice("unread-column", message))


def column_remedy(table: MappedTable, field: str, header: str) -> str:
    return (
        f"If it holds the {field}, {table.layout.set_columns(**{field: header})}; "
        f"if not, {field} = {quoted(table.header(field))}."
    )


def _is_like(header: str, field: str) -> bool:
    is_near = SequenceMatcher(None, word_key(header[:50]), word_key(field)).ratio() >= _NEAR_MISS
    return is_near or bool(re.search(_TELLTALES[field], header.lower().replace("_", " ")))


def share_of_species(column: Sequence[str]) -> float:
    """Return the share of its different words that are species."""
    if len(cells := set(column)) > _MAX_SPECIES_WORDS:
        return 0
    words = [read_species(word, str) for word in map(tidy, cells) if not is_nothing(word)]
    return sum(bool(kinds & KNOWN_SPECIES - {"other"}) for kinds in words) / max(1, len(words))


def _holds(column: Sequence[str], field: str, sites: Sequence[Site]) -> bool:
    if field == "species":
        return share_of_species(column) > 0.5
    return _names_sites(column, field, sites)


def _names_sites(column: Sequence[str], kind: str, sites: Sequence[Site]) -> bool:
    # Any column of counts has the numbers that some sites go by.
    known = {t.casefold() for s in sites if s.kind == kind for t in (s.id, s.name) if t and not t.isdecimal()}
    if not known or len(cells := set(column)) > 10 * len(known):
        return False
    words = {word.casefold() for word in map(tidy, cells) if not is_nothing(word)}
    return len(words & known) > len(words) / 2
