"""Whether a row of a case list is a case."""

import re

from epiroute.errors import Notice
from epiroute.scenario.cells.dates import is_like_date
from epiroute.scenario.cells.text import tidy
from epiroute.scenario.cells.words import PROGRESS, STATUS, UnknownWordError
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.statuses import note_presumptive

_NUMBERED_TEST = re.compile(r"result\W*type\W*\d+", re.IGNORECASE)  # ADIS has such a column for each test.


def read_case_statuses(table: MappedTable) -> list[str]:
    """A row is infected unless it says otherwise. One with a confirmation date is, whatever it says."""
    cells = table.cells("status")
    is_confirmed = list(map(is_like_date, table.cells("confirmed")))
    undecided = ["" if confirmed else cell for cell, confirmed in zip(cells, is_confirmed, strict=True)]
    note_presumptive(table, undecided)
    statuses = table.parse("status", undecided, _status, "infected")
    is_case = [any(pair) for pair in zip(is_confirmed, _any_test_positive(table), strict=True)]
    overruled = []
    for index in (index for index, sure in enumerate(is_case) if sure):
        said = STATUS.get(cells[index])
        statuses[index] = "culled" if said == "culled" else "infected"
        if said in ("cleared", "suspected"):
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


def _any_test_positive(table: MappedTable) -> list[bool]:
    positive = [False] * len(table)
    for place, header in enumerate(table.headers):
        if place != table.field_cols.get("status") and _NUMBERED_TEST.fullmatch(header):
            for index, cell in enumerate(table.column(place)):
                positive[index] |= STATUS.get(tidy(cell)) == "infected"
    return positive


def _warn(table: MappedTable, indexes: list[int], message: str) -> None:
    table.warnings.append(Notice("doubtful-status", f"{table.where(indexes, 'status')}: {message}"))
