"""A column of amounts, each in the unit of its row's job."""

from collections import defaultdict
from collections.abc import Sequence
from math import nan

from epiroute.scenario.cells.amounts import split_cell, split_header, worth_in
from epiroute.scenario.cells.numbers import decimal_mark, read_number
from epiroute.scenario.model.job import Job
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.tables.table import MAX_FAULTS

_MAX_AMOUNT = 1e9


def read_amounts(table: MappedTable, field: str, jobs: Sequence[Job | None]) -> list[float | None]:
    """A cell's own unit goes before that in the column `unit`, and that before the header's.

    A row with no job is passed over. An amount that is at fault is NaN.
    """
    cells = [cell if job else "" for cell, job in zip(table.cells(field), jobs, strict=True)]
    parts = {cell: split_cell(cell) for cell in set(cells) if cell}
    # A file's usual mark does not settle 1.250, which is as likely in tonnes as 1250 is in kilograms.
    mark = table.reading.decimal or decimal_mark(number for number, _ in parts.values())

    def read(text: str) -> float:
        number = read_number(parts[text][0], mark)
        if number < 0:
            raise ValueError("is negative. Give 0 or more.")
        if number > _MAX_AMOUNT:
            raise ValueError(f"is out of range. Give at most {_MAX_AMOUNT:,.0f}.")
        return number

    amounts: list[float | None] = table.parse(field, cells, read, None, nan)
    in_header = split_header(table.header(field))[1] if field not in table.reading.fixed else ""
    rows = defaultdict(list)
    for index, (cell, unit, job) in enumerate(zip(cells, table.cells("unit"), jobs, strict=True)):
        if cell and job:
            column = "unit" if unit and not parts[cell][1] else field
            rows[job, parts[cell][1] or unit or in_header, column].append(index)
    for (job, unit, column), indexes in rows.items():
        worth = _worth(table, job, unit, table.where(indexes, column))
        for index in indexes:
            amounts[index] = round((amounts[index] or 0) * worth, 3)
    return amounts


def _worth(table: MappedTable, job: Job, unit: str, where: str) -> float:
    if unit and not job.unit:
        table.problems.append(
            f'{where}: Set `unit` under [{job.section}], or give no unit here. "{unit[:60]}" cannot be '
            f"converted, since {job.name} has no unit."
        )
        return nan
    try:
        worth = worth_in(job.unit, unit, job.labels.cargo)
    except ValueError as error:
        if len(table.problems) < MAX_FAULTS:
            table.problems.append(f"{where}: {error}")
        return nan
    if worth != 1:
        table.notes.append(f"For {job.name}, {unit} is multiplied by {worth:.4g} to give {job.unit}.")
    return worth
