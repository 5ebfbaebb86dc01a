"""A range of times or days that a table gives in two columns, FIELD_from and FIELD_to."""

from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

from epiroute.scenario.read.layouts import end_fields
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.tables.table import MAX_FAULTS

End = TypeVar("End")
Range = TypeVar("Range")


def read_ends(table: MappedTable, field: str) -> list[list[str]]:
    """Return the cells of the two columns, or nothing if the table does not have both."""
    first, last = end_fields(field)
    if first in table and last in table:
        return [table.cells(first), table.cells(last)]
    for present, absent in ((first, last), (last, first)):
        if present in table and any(table.cells(present)):
            otherwise = f' To leave "{table.header(present)}" unread, write {present} = "" there.'
            what = f'`{absent}` column to go with "{table.header(present)}"'
            table.problems.append(table.lacks(what, absent, otherwise=otherwise))
    return []


def with_pairs(
    table: MappedTable,
    field: str,
    given: list[tuple[Range, ...]],
    ends: list[list[str]],
    read_end: Callable[[str], End],
    join: Callable[[End, End], tuple[Range, ...]],
) -> list[tuple[Range, ...]]:
    """Return what the field's own column has `given`, filled in from the pair of columns."""
    names = end_fields(field)
    firsts, lasts = (
        table.parse(name, cells, read_end, None) for name, cells in zip(names, ends, strict=True)
    )
    rows = defaultdict(list)
    for index, pair in enumerate(zip(*ends, strict=True)):
        if pair != ("", ""):
            rows[pair].append(index)
    ranges = list(given)
    faults = []
    for pair, indexes in rows.items():
        first = firsts[indexes[0]]
        last = lasts[indexes[0]]
        if not all(pair):
            where = table.where(indexes, names[pair.index("")])
            faults.append(f"{where}: Give both a start and an end, or neither. This one is empty.")
        if first is None or last is None:
            continue
        try:
            joined = join(first, last)
        except ValueError as error:
            fault, _, remedy = str(error).partition(". ")
            faults.append(f'{table.where(indexes, names[1])}: {remedy} "{pair[0]} to {pair[1]}" {fault}.')
            continue
        if clashing := [index for index in indexes if given[index] not in ((), joined)]:
            headers = " and ".join(f'"{table.header(name)}"' for name in names)
            faults.append(f"{table.where(clashing, field)}: Keep this or {headers}. They do not agree.")
        for index in indexes:
            ranges[index] = joined
    table.problems += faults[:MAX_FAULTS]
    return ranges
