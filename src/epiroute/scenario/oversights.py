"""Looks for what should have been read: a column under another header, or a case filtered out."""

import re
from difflib import SequenceMatcher

from epiroute.errors import Notice
from epiroute.scenario.cells.text import tidy, word_key
from epiroute.scenario.cells.words import STATUS
from epiroute.scenario.records import Records

_TELLTALES = {
    "status": "status|infect|suspect",
    "species": "species",
    "vet": r"\bvets?\b|veterin",
    "last_visit": "visit",
    "dairy": "dairy",
    "milk_l": "milk.*(gal|kg|lb|hl|day)",
    "rendering": "render",
    "teams": "team",
    "capacity_l": "capacit",
}
_NEAR_MISS = 0.8
_MOST_WORDS = 200  # A column with more different cells than this holds no status.


def note_overlooked_columns(records: Records) -> None:
    """Warn where a field is absent and an unused header is much like it."""
    absent = [
        f
        for f in _TELLTALES
        if f in records.layout.headers and f not in records and f not in records.reading.columns
    ]
    for header in (records.headers[place] for place in records.unused_places()):
        for field in absent:
            is_near = SequenceMatcher(None, word_key(header[:50]), word_key(field)).ratio() >= _NEAR_MISS
            if is_near or re.search(_TELLTALES[field], header.lower().replace("_", " ")):
                message = (
                    f'{records.table.name}: the column "{header}" was not read. '
                    f"{_remedy(records, field, header)}"
                )
                records.warnings.append(Notice("unread-column", message))
                break


def note_overlooked_infection(records: Records) -> None:
    """A register read as healthy gives a plan with no zones, which is the worst misreading there is."""
    for place in records.unused_places() if "status" not in records.reading.columns else ():
        words = set(records.table.columns[place])
        alarming = (
            sorted(w for w in words if STATUS.get(w) in ("infected", "suspected"))
            if len(words) <= _MOST_WORDS
            else []
        )
        if alarming:
            header = records.headers[place]
            message = (
                f'{records.table.name}: column {place + 1} ("{header}") has "{tidy(alarming[0])}" in it, '
                "but was not read "
                f"as the status. {_remedy(records, 'status', header or 'HEADER')}"
            )
            if "status" in records:
                records.warnings.append(Notice("unread-column", message))
            else:
                records.problems.append(message)
    if records.kept is not None and "status" in records:
        column, kept = records.table.columns[records.place["status"]], set(records.kept)
        grave = {
            cell
            for cell in set(column)
            if STATUS.get(records.translate("status", tidy(cell))) in ("infected", "culled")
        }
        if rows := [
            str(records.table.rows[n]) for n, cell in enumerate(column) if cell in grave and n not in kept
        ]:
            message = (
                f"{records.table.name}: `where` drops infected or culled farms, which then have no zones: "
                f"row {', '.join(rows[:10])}."
            )
            records.warnings.append(Notice("filtered-out", message))


def _remedy(records: Records, field: str, header: str) -> str:
    current = records.headers[records.place[field]] if field in records else ""
    return (
        f'If it holds the {field}, set columns = {{ {field} = "{header}" }} under [{records.layout.title}]; '
        f'if not, {field} = "{current}".'
    )
