"""Reads statuses, and looks for those that were passed over: there is no worse misreading."""

import re
from collections.abc import Sequence

from epiroute.errors import Notice, listed
from epiroute.scenario.cells.text import is_nothing, tidy, word_key
from epiroute.scenario.cells.words import PROGRESS, STATUS
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.unmapped_columns import column_remedy

_MAX_WORDS = 200  # A column with more different cells than this holds no status.
_ANYWHERE = (
    "pending",
    "pos",
    "denied",
    "destroyed",
)  # Columns on other matters have these statuses' words too.
_RESULT_HEADER = re.compile(
    r"\b(r[eé]sult\w*|uitslag|ergebnis|befund|wynik|esito|risultato|pcr)\b|outcome.*test|test.*outcome"
)
_QUESTION_HEADER = re.compile(r"\b(confirmed|positive|infected)\b")
_STATE_HEADER = re.compile(r"\b(stat(us|ut)|outcome)\b")
_DENYING = ("no", "n", "false", "0", "nee", "non", "nein", "pending")
_AFFIRMING = ("yes", "y", "true", "1", "x", "ja", "oui", "si")


def read_farm_statuses(table: MappedTable) -> list[str]:
    cells = table.cells("status")
    note_presumptive(table, cells)
    _note_dropped_infection(table)
    return table.parse("status", cells, STATUS, "")


def note_unmapped_infection(table: MappedTable) -> None:
    """A register read as healthy gives a plan with no zones."""
    for place in _candidates(table):
        if alarming := _meaning(_words(table.raw.columns[place]), "infected", "suspected"):
            _note_unread(table, place, alarming, "", is_sure=True)


def note_unmapped_results(table: MappedTable, unconfirmed: Sequence[int]) -> None:
    """A list of test results read as cases infects the farms that were found clear.

    Only the rows with no confirmation date are in doubt.
    """
    for place in _candidates(table):
        column = table.peek(place)
        words = _words([column[index] for index in unconfirmed])
        header = " ".join(re.findall(r"[^\W_]+", table.headers[place].lower()))
        # Dates and counts stand under such headers too.
        others = [
            word
            for word in words
            if (words == ["0", "1"] or not re.search(r"\d", word))
            and STATUS.get(word) not in ("infected", "culled")
            and word_key(word) not in _AFFIRMING
            and not PROGRESS.get(word)
        ]
        suspected = _meaning(words, "suspected")
        is_state = bool(_STATE_HEADER.search(header))
        sure = [
            *_meaning(words, "cleared"),
            # Alone, "suspicion" may be why a confirmed case was tested.
            *(suspected if is_state or _meaning(words, "infected") else ()),
            *(others if _RESULT_HEADER.search(header) else ()),
            *(word for word in others if _QUESTION_HEADER.search(header) and word_key(word) in _DENYING),
        ]
        if telling := sure or suspected or (others if is_state else []):
            effect = "" if "status" in table else ", so every row is taken for infected"
            _note_unread(table, place, telling, effect, is_sure=bool(sure))


def _candidates(table: MappedTable) -> list[int]:
    if "status" in table.reading.columns or "status" in table.reading.fixed:
        return []
    # "Confirmed" may head yes and no, and "Outbreak status" may hold a status.
    doubtful = ("confirmed", "resolved", "disease", "notes")
    return table.unused_cols() + [table.field_cols[field] for field in doubtful if field in table]


def _words(column: Sequence[str]) -> list[str]:
    cells = set(column)
    if len(cells) > _MAX_WORDS:
        return []
    return sorted(word for word in set(map(tidy, cells)) if not is_nothing(word))


def _meaning(words: list[str], *statuses: str) -> list[str]:
    return [word for word in words if STATUS.get(word) in statuses and word_key(word) not in _ANYWHERE]


def _note_unread(table: MappedTable, place: int, words: list[str], effect: str, is_sure: bool) -> None:
    header = table.headers[place]
    message = (
        f'{table.name}, column {place + 1} ("{header}"): '
        f"{column_remedy(table, 'status', header or 'HEADER')} "
        f'It has "{words[0][:60]}" in it, but was not read as the status{effect}.'
    )
    if is_sure and "status" not in table:
        table.problems.append(message)
    else:
        table.warnings.append(Notice("unread-column", message))


def note_presumptive(table: MappedTable, cells: list[str]) -> None:
    """Some authorities draw zones round a presumptive case, and others wait."""
    for word in sorted(cell for cell in set(cells) if word_key(cell).startswith("presumptive")):
        where = table.where([index for index, cell in enumerate(cells) if cell == word], "status")
        message = (
            f"{where}: If it should have zones, {table.layout.set_value('status', word, 'infected')}. "
            f'"{word}" counts as suspected, so it has none.'
        )
        table.warnings.append(Notice("doubtful-status", message))


def _note_dropped_infection(table: MappedTable) -> None:
    if table.kept is None or "status" not in table:
        return
    dropped = table.dropped()
    cells = dropped.cells("status")
    grave = {
        cell for cell in set(cells) if STATUS.get(cell) in ("contact", "suspected", "infected", "culled")
    }
    if indexes := [index for index, cell in enumerate(cells) if cell in grave]:
        ids = dropped.cells("id")
        farms = tuple(dict.fromkeys(ids[index] for index in indexes if ids[index]))
        message = (
            f"{dropped.where(indexes)}: Check that `{dropped.dropped_by(indexes[0])}` is meant to drop "
            "these. It drops infected, culled, suspected or contact farms, which then have no zones and "
            f"no visit: {listed(farms)}."
        )
        table.warnings.append(Notice("filtered-out", message, farms))
