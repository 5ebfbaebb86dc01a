"""Movements of animals, as a table. Each different cell is read once, since there may be a million rows."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import chain

import numpy as np

from epiroute.arrays import Int32s, Mask
from epiroute.errors import InputError, Notice, counted, listed
from epiroute.scenario.cells.text import read_id
from epiroute.scenario.cells.times import is_day_fraction
from epiroute.scenario.cells.timestamps import Timestamp, day_part, read_timestamp
from epiroute.scenario.model.movements import NOT_GIVEN, Movements
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.read.fields import local_time, order_of_dates
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.movement_ids import registered_ids

_COUNT = re.compile(r"(\d{1,9})(?:[.,]0{1,2})?")
_DAY_AND_CLOCK = re.compile(
    r"([\d./-]{6,10})[T ](\d\d?:\d\d)(?::(?!59\.[5-9])[0-5]\d(?:\.\d+)?)?"
    r"( ?(?:[AP]M|Z|[-+]\d\d:?(?:\d\d)?))?"
)
_ANY_DAY = "2000-01-01"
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
    species = table.read("species", str, "") if "species" in table else []
    animals = np.array(table.read("animals", _read_count, NOT_GIVEN), np.int32)
    rows = np.array(table.rows, np.int32)
    return Movements(ids, origin, destination, day, minutes, animals, species, rows, table.report())


def _ends(table: MappedTable, farms: Sequence[Farm]) -> tuple[list[str], Int32s, Int32s]:
    columns = {field: table.cells(field, spared=["NA"]) for field in ("from", "to")}
    written = list(filter(None, dict.fromkeys(chain(*columns.values()))))
    if re.search("[+#]", "".join(written)):  # Without these signs no id is at fault.
        for field, cells in columns.items():
            table.parse(field, cells, read_id, "")
    meant, warnings = registered_ids(written, farms, table.name)
    table.warnings += warnings
    numbers = {id: number for number, id in enumerate(dict.fromkeys(meant))}
    number_of = {text: numbers[id] for text, id in zip(written, meant, strict=True)} | {"": NOT_GIVEN}
    origin, destination = (
        np.fromiter(map(number_of.__getitem__, cells), np.int32, len(cells)) for cells in columns.values()
    )
    return list(numbers), origin, destination


def _times(table: MappedTable, date_field: str) -> tuple[Int32s, Int32s]:
    """Return days and minutes. Programs write a date alone with 00:00, so midnight counts as no time."""
    dates = table.cells(date_field)
    days = {match[1] if (match := _DAY_AND_CLOCK.fullmatch(text)) else day_part(text) for text in set(dates)}
    order = order_of_dates(table, date_field, list(days))
    if order:
        table.notes.append(f"Dates are {order}.")
    stamps = table.parse(date_field, dates, _lenient_reader(order), Timestamp())
    if date_field == "date" and "time" in table:
        cells = table.cells("time")
        read = _lenient_reader(order, any(map(is_day_fraction, set(cells))))
        clocks = table.parse("time", cells, read, Timestamp())
        if unread := [index for index, cell in enumerate(cells) if cell and clocks[index] == Timestamp()]:
            message = (
                f'{table.where(unread, "time")}: Write the time as 14:30. "{cells[unread[0]][:_MAX_TEXT]}" '
                f"is no time, so {counted(len(unread), 'movement')} may have been at any hour of the day."
            )
            table.warnings.append(Notice("movement-no-time", message))
        stamps = list(map(_joined, stamps, clocks))
    day = np.empty(len(stamps), np.int32)
    minutes = np.empty(len(stamps), np.int32)
    for index, stamp in enumerate(stamps):
        day[index], minutes[index] = _local(table, stamp)
    return day, minutes


def _lenient_reader(order: str | None, among_fractions: bool = False) -> Callable[[str], Timestamp]:
    """One slip must not stop the tracing. A date that may be read in two ways does: all rows depend on it."""
    read_whole = partial(read_timestamp, order=order, among_fractions=among_fractions)
    read_part = cache(read_whole)

    def read(text: str) -> Timestamp:
        try:
            # Nearly all cells with a time differ, but their days and their clock times are few.
            if parts := _DAY_AND_CLOCK.fullmatch(text):
                clock = read_part(f"{_ANY_DAY}T{parts[2]}{parts[3] or ''}")
                return Timestamp(read_part(parts[1]).day, clock.minutes, clock.offset)
            return read_whole(text)
        except ValueError as error:
            if "day-first" in str(error):
                raise
            return Timestamp()

    return read


def _joined(date: Timestamp, clock: Timestamp) -> Timestamp:
    if clock.minutes is None:
        return date
    return Timestamp(date.day or clock.day, clock.minutes, clock.offset)


def _local(table: MappedTable, stamp: Timestamp) -> tuple[int, int]:
    if stamp.day is None:
        return NOT_GIVEN, NOT_GIVEN
    if not stamp.minutes:
        return stamp.day.toordinal(), NOT_GIVEN
    if stamp.offset is None:
        return stamp.day.toordinal(), stamp.minutes
    moment = local_time(table, stamp, stamp.day)
    return moment.toordinal(), moment.hour * 60 + moment.minute or NOT_GIVEN


def _read_count(text: str) -> int:
    """The count is only shown, so a cell that is no plain number is left out."""
    count = _COUNT.fullmatch(text)
    return int(count[1]) if count else NOT_GIVEN


def _warn_of_rows(table: MappedTable, is_lacking: Mask, what: str, code: str, field: str = "") -> None:
    if not (indexes := np.flatnonzero(is_lacking).tolist()):
        return
    origins = table.cells("from", spared=["NA"])
    destinations = table.cells("to", spared=["NA"])
    named = [f"{origins[n][:_MAX_TEXT] or '?'} to {destinations[n][:_MAX_TEXT] or '?'}" for n in indexes]
    message = (
        f"{table.where(indexes, field)}: Complete or correct the row. {counted(len(indexes), 'movement')} "
        f"with no {what} cannot be traced: {listed(named, 5)}."
    )
    table.warnings.append(Notice(f"movement-{code}", message))
