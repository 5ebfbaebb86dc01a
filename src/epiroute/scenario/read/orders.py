"""The orders, as a table."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from epiroute.errors import InputError, Notice, listed, suggestion
from epiroute.scenario.cells.numbers import read_number
from epiroute.scenario.cells.text import FAULTY_ID, read_id, word_key
from epiroute.scenario.cells.timestamps import day_part, read_timestamp
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.job_settings import END_OF_DAY
from epiroute.scenario.model.jobs import MAX_JOBS
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Site
from epiroute.scenario.read.amounts import read_amounts
from epiroute.scenario.read.fields import local_time, read_farm_ids, read_usual_trips, settle_date_order
from epiroute.scenario.read.lookup import Lookup
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.unmapped_columns import note_unmapped_columns
from epiroute.scenario.read.windows import read_windows
from epiroute.scenario.tables.table import MAX_FAULTS

MAX_ORDERS = 100_000
_MAX_MINUTES = 100_000


def read_orders(
    table: MappedTable, jobs: Mapping[str, Job] | None, sites: Sequence[Site] | None
) -> tuple[OrderRow, ...]:
    """`jobs` or `sites` is None if it could not be read. Farms are checked when a scenario is assembled."""
    if not table.raw.rows:
        message = f"{table.name}: Check that this is the right file. It lists no order."
        table.warnings.append(Notice("no-orders", message))
        return ()
    if len(table) > MAX_ORDERS:
        raise InputError(
            f"{table.name}: List only the orders of the coming days. It has {len(table):,} rows, and the "
            f"limit is {MAX_ORDERS:,}."
        )
    row_jobs = _jobs(table, jobs)
    rows = map(
        OrderRow,
        [job.name if job else "" for job in row_jobs],
        read_farm_ids(table, "order"),
        _sites(table, row_jobs, sites),
        read_amounts(table, "amount", row_jobs),
        read_windows(table, "window"),
        table.read("minutes", _read_minutes, None),
        _dues(table),
        read_usual_trips(table, "trip"),
        table.origins(),
    )
    note_unmapped_columns(table)
    return tuple(row for row in rows if row.job and row.farm != FAULTY_ID)


def find_job(jobs: Mapping[str, Job], text: str) -> Job:
    """A job goes by its name, or else by that or its title but for letter case and punctuation."""
    if text in jobs:
        return jobs[text]
    key = word_key(text)
    alike = [job for job in jobs.values() if key in map(word_key, (job.name, job.labels.title))]
    if key and len(alike) == 1:
        return alike[0]
    raise ValueError(
        f"is no job.{suggestion(text[:60], jobs)} Write one of {listed(list(jobs), MAX_JOBS)}, or define "
        "it under [jobs.NAME]."
    )


def _jobs(table: MappedTable, jobs: Mapping[str, Job] | None) -> list[Job | None]:
    if "job" not in table:
        one_job = f" If all are for one job, {table.layout.set_fixed('job', 'NAME')}."
        table.problems.append(table.lacks("`job` column", "job", otherwise=one_job))
        return [None] * len(table)
    cells = table.cells("job", spared=jobs or ())
    if empty := [index for index, cell in enumerate(cells) if not cell]:
        table.problems.append(f"{table.where(empty, 'job')}: Give each order its job. The job is empty.")
    return table.parse("job", cells, partial(find_job, jobs), None) if jobs else [None] * len(table)


def _sites(table: MappedTable, jobs: Sequence[Job | None], sites: Sequence[Site] | None) -> list[str]:
    """Return each row's site as the sites' table spells it."""
    cells = table.parse("site", table.cells("site", spared=(site.id for site in sites or ())), read_id, "")
    if sites is None:
        return cells
    rows: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, (cell, job) in enumerate(zip(cells, jobs, strict=True)):
        if cell and job:
            rows[job.site_kind][cell].append(index)
    any_kind = Lookup([site.id for site in sites], [site.name for site in sites])
    for kind, by_text in rows.items():
        fitting = [site for site in sites if site.kind in (kind, "")]
        lookup = Lookup([site.id for site in fitting], [site.name for site in fitting])
        for text, indexes in by_text.items():
            if (place := lookup.find(text)) is not None:
                for index in indexes:
                    cells[index] = fitting[place].id
            elif len(table.problems) < MAX_FAULTS:
                other = any_kind.find(text)
                fault = "is no site" if other is None else f"is of the kind {sites[other].kind}"
                table.problems.append(
                    f"{table.where(indexes, 'site')}: Name a site of the kind {kind}, or leave it empty. "
                    f'"{text[:60]}" {fault}.{lookup.hint(text)}'
                )
    return cells


def _read_minutes(text: str) -> float:
    minutes = read_number(text if text[-1].isdigit() else text.lower().removesuffix("min").strip(), None)
    if not 0 <= minutes <= _MAX_MINUTES:
        raise ValueError(f"is out of range. Give minutes, from 0 to {_MAX_MINUTES:,}.")
    return minutes


def _dues(table: MappedTable) -> list[datetime.datetime | None]:
    cells = table.cells("due")
    order = settle_date_order(table, ["due"], [day_part(cell) for cell in set(cells)])

    def read(text: str) -> datetime.datetime:
        try:
            due = read_timestamp(text, order)
        except ValueError as error:
            if "range of times" in str(error):
                raise ValueError("may be a range of times. Give one time, as 2026-03-02 18:00.") from None
            raise
        if due.day is None:
            raise ValueError("has no date. Write the day too, as 2026-03-02 18:00.")
        if due.minutes is None:
            return datetime.datetime.combine(due.day, END_OF_DAY)
        return local_time(table, due, due.day)

    return table.parse("due", cells, read, None)
