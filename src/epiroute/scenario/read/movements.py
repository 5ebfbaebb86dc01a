"""Movements of animals, as a table. Each different cell is read once, since there may be a million rows."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from epiroute.arrays import Int32s, Mask
from epiroute.errors import InputError, Notice, counted, listed
from epiroute.scenario.cells.text import read_id, tidy
from epiroute.scenario.model.movements import NOT_GIVEN, Movements
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.read.mapped_table import MappedTable, factorized
from epiroute.scenario.read.movement_ids import registered_ids
from epiroute.scenario.read.movement_times import NO_OFFSET, in_local_time, read_timestamps

_COUNT = re.compile(r"(\d{1,9}|[1-9]\d{0,2}(?:[., ']\d{3}){1,2})(?:[.,]0{1,2})?")
_MAX_TEXT = 60


def read_movements(table: MappedTable, farms: Sequence[Farm]) -> Movements:
    """A row that lacks an id or a date is kept, and named in a warning."""
    date_field = "time" if "time" in table and "date" not in table else "date"
    if lacking := [field for field in ("from", "to", date_field) if field not in table]:
        what = " and no ".join(f"`{field}` column" for field in lacking)
        raise InputError(*table.problems, table.lacks(what, *lacking))
    ids, origin, destination = _ends(table, farms)
    day, minutes = _times(table, date_field)
    _warn_of_rows(table, (origin == NOT_GIVEN) | (destination == NOT_GIVEN), "`from` or no `to`", "no-id")
    _warn_of_rows(table, day == NOT_GIVEN, "date that can be read", "no-date", date_field)
    species = table.cells("species") if "species" in table else []
    counts, codes = table.coded("animals")
    animals = np.array(list(map(_read_count, counts)), np.int32)[codes]
    rows = np.array(table.rows, np.int32)
    return Movements(ids, origin, destination, day, minutes, animals, species, rows, table.report())


def _ends(table: MappedTable, farms: Sequence[Farm]) -> tuple[list[str], Int32s, Int32s]:
    columns = {field: table.coded(field, spared=["NA"]) for field in ("from", "to")}
    for field, (texts, _) in columns.items():
        if re.search("[+#]", "".join(texts)):  # Without these signs no id is at fault.
            table.parse(field, table.cells(field, spared=["NA"]), read_id, "")
    # The empty id comes first, so that its place less one is NOT_GIVEN.
    written, places = factorized(chain([""], columns["from"][0], columns["to"][0]))
    ids, warnings = registered_ids(written[1:], farms, table.name)
    table.warnings += warnings
    numbers = np.arange(-1, len(ids), dtype=np.int32)
    if ids != written[1:]:
        ids, merged = factorized(ids)
        numbers[1:] = merged
    origins, destinations = np.split(numbers[places[1:]], [len(columns["from"][0])])
    return ids, origins[columns["from"][1]], destinations[columns["to"][1]]


def _times(table: MappedTable, date_field: str) -> tuple[Int32s, Int32s]:
    """Return days and minutes. Programs write a date alone with 00:00, so midnight counts as no time."""
    day, minutes, offset, _ = read_timestamps(table, date_field)
    if date_field == "date" and "time" in table:
        clock = read_timestamps(table, "time")
        is_timed = clock.minutes != NOT_GIVEN
        day = np.where(day == NOT_GIVEN, clock.day, day)
        minutes = np.where(is_timed, clock.minutes, minutes)
        offset = np.where(is_timed, clock.offset, offset)
        if unread := np.flatnonzero(clock.is_unread).tolist():
            message = (
                f"{table.where(unread, 'time')}: Write the time as 14:30. It cannot be read, so "
                f"{counted(len(unread), 'movement')} may have been at any hour of the day."
            )
            table.warnings.append(Notice("movement-no-time", message))
    day, minutes = in_local_time(table, day, minutes, np.where(minutes > 0, offset, NO_OFFSET))
    return day, np.where(minutes > 0, minutes, NOT_GIVEN)


def _read_count(text: str) -> int:
    """The count is only shown, so a cell that is no plain number is left out."""
    count = _COUNT.fullmatch(text)
    return int(re.sub(r"\D", "", count[1])) if count else NOT_GIVEN


def _warn_of_rows(table: MappedTable, is_lacking: Mask, what: str, code: str, field: str = "") -> None:
    if not (indexes := np.flatnonzero(is_lacking).tolist()):
        return
    ends = [table.peek(table.field_cols[end]) for end in ("from", "to")]
    named = [" to ".join(tidy(cells[n])[:_MAX_TEXT] or "?" for cells in ends) for n in indexes]
    message = (
        f"{table.where(indexes, field)}: Complete or correct the row. {counted(len(indexes), 'movement')} "
        f"with no {what} cannot be traced: {listed(named, 5)}."
    )
    table.warnings.append(Notice(f"movement-{code}", message))
