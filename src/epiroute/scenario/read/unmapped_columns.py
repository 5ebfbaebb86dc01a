"""Looks for columns that should have been read, but stand under another header."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import islice

from epiroute.errors import Notice
from epiroute.scenario.cells.text import is_nothing, plain_words, tidy, word_key
from epiroute.scenario.cells.times import is_like_times
from epiroute.scenario.cells.words import KNOWN_SPECIES, OUTCOME, ZONE, find_result, read_species
from epiroute.scenario.model.premises import Site
from epiroute.scenario.read.layouts import end_fields
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.toml_text import quoted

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
    "max_weight_t": r"(max|limit|yard|vehicle|truck|tanker|lorry).*(weight|tonn)|weight.*(max|limit)",
    "max_length_m": r"(max|limit|yard|vehicle|truck|tanker|lorry).*length|length.*(max|limit)",
    "capacity": r"capacit|volume|lit(re|er)s|payload|\btank\b|gallons",
    "axle_t": r"axle(?!s)",
    "weight_t": r"weight|\b(mass|gvw|gvm|mam|tonnes|tonnage)\b",
    "height_m": r"height|\b(high|tall)\b",
    "width_m": r"width|\bwide\b",
    "length_m": r"length|\blen\b",
    "off": r"\boff\b|absen|holiday|vacation|\bleave\b|availab|out of service|\bdays\b",
    "zones": "zone",
    "phone": r"phone|mobile|\btel\b",
    "language": "language|speaks",
    "vehicle": r"vehicle|tanker|truck|lorry|\b(team|driver|car|van|reg)\b",
    "outcome": r"outcome|missed|cancel",
    "result": r"result|\b(pcr|elisa|lab|test)\b",
    "arrive": r"arriv|\btime\b",
    "amount": r"amount|quantit|weight|volume|\b(qty|kg|tonnes|lit(re|er)s)\b",
    "unit": r"^units?\b",
    "site": r"\bsite\b",
    "minutes": r"minute|duration",
    "due": r"\bdue\b|deadline|\bdate\b",
    "designated": "designat",
    "jobs": r"\bjobs?\b",
    "leave": r"depart|\ble(ave|ft)\b",
}
# A second column of these would be lost too, so they are looked for even where the field has one.
_TIME_TELLTALES = {
    "milk_window": "(milk|collect|pick|tanker).*(window|slot|hours)",
    "visit_window": "(visit|vet|time|call).*(window|slot)|(visit|open).*hours|^windows?$",
    "window": "window|slot",
    "hours": r"hours|shift|\btimes?\b|window",
}
_TIMES_SAMPLED = 20
_NEAR_MISS = 0.8
_MAX_SPECIES_WORDS = 100
_MAX_ZONE_WORDS = 10


def note_unmapped_columns(table: MappedTable, sites: Sequence[Site] = ()) -> None:
    """Warn where a field is absent, and an unused column has a header like it or names its kind of site."""
    absent = [
        field
        for field in _TELLTALES
        if field in table.layout.headers
        and (field != "unit" or table.layout.in_job_unit)
        and not _is_given(table, field)
        and field not in table.reading.columns
    ]
    for place in table.unused_cols():
        header = table.headers[place]
        by_cells = (field for field in absent if _holds(table.peek(place), field, sites))
        by_header = (field for field in absent if _is_like(header, field))
        times = _field_of_times(table, place)
        if times in table.reading.columns:
            times = None
        if field := times or next(by_cells, None) or next(by_header, None):
            message = (
                f'{table.name}, column "{header}": '
                f"{column_remedy(table, field, header or 'HEADER')} The column was not read."
            )
            table.warnings.append(Notice("unread-column", message))


def _is_given(table: MappedTable, field: str) -> bool:
    return any(name in table for name in (field, *end_fields(field)))


def _field_of_times(table: MappedTable, place: int) -> str | None:
    """Return the field of windows or hours that the column may hold, going by its header or its cells."""
    fields = [field for field in _TIME_TELLTALES if field in table.layout.headers]
    if not fields:
        return None
    header = table.headers[place]
    named = next((field for field in fields if _is_like(header, field)), None)
    if named and not _is_given(table, named):
        return named
    cells = [
        cell
        for cell in map(tidy, islice(filter(None, table.peek(place)), _TIMES_SAMPLED))
        if not is_nothing(cell)
    ]
    if sum(map(is_like_times, cells)) <= len(cells) / 2:
        return None
    return named or (fields[0] if "milk" in header.lower() else fields[-1])


def column_remedy(table: MappedTable, field: str, header: str) -> str:
    layout = table.layout
    otherwise = layout.advise(
        f"{field} = {quoted(table.header(field))}", table.header(field), "columns", field
    )
    return f"If it holds the {field}, {layout.set_columns(**{field: header})}; if not, {otherwise}."


def _is_like(header: str, field: str) -> bool:
    typed = word_key(header[:50])
    names = {field, re.sub("_[tm]$", "", field)}
    is_near = any(SequenceMatcher(None, typed, word_key(name)).ratio() >= _NEAR_MISS for name in names)
    telltale = _TELLTALES.get(field) or _TIME_TELLTALES[field]
    return is_near or bool(re.search(telltale, header[:200].lower().replace("_", " ")))


def share_of_species(column: Sequence[str]) -> float:
    """Return the share of its different words that are species."""
    if len(cells := set(column)) > _MAX_SPECIES_WORDS:
        return 0
    words = [read_species(word, str) for word in map(tidy, cells) if not is_nothing(word)]
    return sum(bool(kinds & KNOWN_SPECIES - {"other"}) for kinds in words) / max(1, len(words))


def _holds(column: Sequence[str], field: str, sites: Sequence[Site]) -> bool:
    if field == "species":
        return share_of_species(column) > 0.5
    if field == "outcome":
        return any(OUTCOME.get(cell) == "missed" for cell in set(column))
    if field == "result":
        return any(cell.lower() != "infected" and find_result(cell) == "positive" for cell in set(column))
    if field == "zones":
        return _names_zones(column)
    return _names_sites(column, field, sites)


def _names_zones(column: Sequence[str]) -> bool:
    words = {word for cell in set(column) for word in plain_words(cell).split()}
    return not words.isdisjoint(ZONE.meanings) and len(words) < _MAX_ZONE_WORDS


def _names_sites(column: Sequence[str], kind: str, sites: Sequence[Site]) -> bool:
    # Any column of counts has the numbers that some sites go by.
    known = {t.casefold() for s in sites if s.kind == kind for t in (s.id, s.name) if t and not t.isdecimal()}
    if not known or len(cells := set(column)) > 10 * len(known):
        return False
    words = {word.casefold() for word in map(tidy, cells) if not is_nothing(word)}
    return len(words & known) > len(words) / 2
