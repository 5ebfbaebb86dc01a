"""Whether a row of a case list is a case."""

import re
from collections.abc import Sequence

from epiroute.errors import Notice, listed
from epiroute.scenario.cells.dates import is_like_date
from epiroute.scenario.cells.text import plain_words, tidy
from epiroute.scenario.cells.words import PROGRESS, STATUS, YES_OR_NO, UnknownWordError
from epiroute.scenario.model.premises import Case
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.statuses import note_presumptive

_NUMBERED_TEST = re.compile(r"result\W*type\W*\d+", re.IGNORECASE)  # ADIS has such a column for each test.
_TEST = re.compile(r"result|uitslag|ergebnis|befund|wynik|esito|\b(test|pcr|elisa)\b")
_OUTDATED = re.compile(r"earlier|previous|former|last year")
_CONFIRMING = re.compile(r"confirm|conferm|bestatig|bestaetig|bevestig|feststell|potwierdz")
_DOUBTING = re.compile(r"\b(un|non ?|not )conf|suspic|expected|planned|negativ")


def read_case_statuses(table: MappedTable) -> list[str]:
    """A row is infected unless it says otherwise. One with a confirmation date is, whatever it says."""
    cells = table.cells("status")
    is_confirmed = list(map(_confirms, table.cells("confirmed")))
    undecided = ["" if confirmed else cell for cell, confirmed in zip(cells, is_confirmed, strict=True)]
    note_presumptive(table, undecided)
    statuses = table.parse("status", undecided, _status, "infected")
    is_case = [any(pair) for pair in zip(is_confirmed, _any_test_positive(table), strict=True)]
    overruled = []
    for index in (index for index, sure in enumerate(is_case) if sure):
        said = STATUS.get(cells[index])
        statuses[index] = "culled" if said == "culled" else "infected"
        if said in ("cleared", "contact", "suspected"):
            overruled.append(index)

    if overruled:
        _warn(
            table,
            overruled,
            f'Check that these are cases. The column says "{cells[overruled[0]][:60]}", but a row with a '
            "confirmation date or another positive test counts as infected.",
        )
    if any(cells) and (empty := [n for n, cell in enumerate(cells) if not cell and not is_case[n]]):
        _warn(table, empty, "Fill it in if this is no case. It is empty, so the case counts as infected.")
    negative = [index for index, status in enumerate(statuses) if status == "cleared"]
    if negative and _NUMBERED_TEST.fullmatch(table.header("status")):
        _warn(
            table,
            negative,
            "Give the row its confirmation date if it is a case. It has none and its test was negative, "
            "so it draws no zones.",
        )
    return statuses


def _status(text: str) -> str:
    if PROGRESS.get(text):
        return "infected"
    try:
        status = STATUS(text)
    except UnknownWordError as error:
        # A guess at a spelling must never be what takes a case's zones away.
        if error.example not in ("infected", "culled", "MEANING"):
            raise STATUS.unknown() from None
        raise
    if not status:
        raise STATUS.unknown("does not say whether this is a case")
    return status


def is_about_confirming(header: str) -> bool:
    words = plain_words(header)
    return bool(_CONFIRMING.search(words)) and not _DOUBTING.search(words)


def signs_of_a_case(table: MappedTable) -> list[str]:
    """Return for each row the header of a column in which it looks like a case, or nothing."""
    signs = [""] * len(table)
    for place, header in enumerate(table.headers):
        column = table.peek(place)
        telling = {cell for cell in set(column) if STATUS.get(tidy(cell)) in ("infected", "culled")}
        if place == table.field_cols.get("confirmed") or is_about_confirming(header):
            telling |= {cell for cell in set(column) if _confirms(tidy(cell))}
        signs = [
            sign or (header if cell in telling else "") for sign, cell in zip(signs, column, strict=True)
        ]
    return signs


def warn_of_likely_cases(table: MappedTable, cases: Sequence[Case]) -> None:
    """Name each row that draws no zones, although one of its cells says that it is a case."""
    if all(case.draws_zones for case in cases):
        return
    by_header: dict[str, list[int]] = {}
    for index, (case, header) in enumerate(zip(cases, signs_of_a_case(table), strict=True)):
        if header and header != table.header("status") and not case.draws_zones:
            by_header.setdefault(header, []).append(index)
    for header, indexes in by_header.items():
        names = listed([cases[index].row_name for index in indexes])
        message = (
            f"{table.name}, row {names}: Correct the status if this is a case. It looks like one under "
            f'"{header[:60]}", but its status draws no zones.'
        )
        farms = tuple(cases[index].farm for index in indexes if cases[index].farm)
        table.warnings.append(Notice("doubtful-status", message, farms))


def _confirms(cell: str) -> bool:
    return is_like_date(cell) or YES_OR_NO.get(cell) == "yes"


def _any_test_positive(table: MappedTable) -> list[bool]:
    """One test does not outweigh another. A status such as "ruled out" does, except in ADIS."""
    is_status_a_test = bool(_TEST.search(plain_words(table.header("status"))))
    positive = [False] * len(table)
    for place, header in enumerate(table.headers):
        words = plain_words(header)
        is_test = is_status_a_test and _TEST.search(words) and not _OUTDATED.search(words)
        if place != table.field_cols.get("status") and (is_test or _NUMBERED_TEST.fullmatch(header)):
            for index, cell in enumerate(table.column(place)):
                positive[index] |= STATUS.get(tidy(cell)) == "infected"
    return positive


def _warn(table: MappedTable, indexes: list[int], message: str) -> None:
    table.warnings.append(Notice("doubtful-status", f"{table.where(indexes, 'status')}: {message}"))
