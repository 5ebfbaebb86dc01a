"""Rows that operators enter, read by the readers of the scenario's own tables."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from epiroute.errors import InputError
from epiroute.scenario import Case, Farm, Inputs, OrderRow, Site
from epiroute.scenario.checks.references import link_sites
from epiroute.scenario.model.jobs import job_keys, known_jobs
from epiroute.scenario.model.sources import Reading
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.scenario.read import layouts
from epiroute.scenario.read.case_lists.reading import read_cases
from epiroute.scenario.read.farms import read_farms
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.orders import read_orders
from epiroute.scenario.read.sites import read_sites
from epiroute.scenario.read.vehicles import read_vehicles
from epiroute.scenario.tables.table import RawTable
from epiroute.scenario.write.rows import position_cells
from epiroute.text.worded import did_you_mean, sentences, worded

Row = dict[str, Any]
"""Text by column, as in a file. But `position` is lon, lat."""
Rows = Mapping[str, Row]
Record = TypeVar("Record")

ORIGIN = "set at the desk"
_NAME = "Entered at the desk"
_DESK_LIST = 1000  # As a case's `source`: after every list of the scenario's own.
_LOSES_A_CELL = ("no-animals", "unread-column")
_WHERE = re.compile(rf'^{_NAME}[^:"]*(?:"(\w+)")?: ')
_ADVICE_FOR_A_FILE = re.compile(r"(?:To say|If all)\b.*? under \[[\w.]+\]\. ?")


def farms_of(rows: Rows, inputs: Inputs) -> Sequence[Farm]:
    farms = _read(layouts.FARMS, "id", rows, inputs, lambda table: read_farms(table, None, inputs.sites))
    linked, problems = link_sites(farms, inputs.sites, {})
    if problems:
        raise InputError(*map(_for_a_form, problems))
    return linked


def sites_of(rows: Rows, inputs: Inputs) -> Sequence[Site]:
    jobs = known_jobs(inputs.settings)
    return _read(layouts.SITES, "id", rows, inputs, lambda table: read_sites(table, None, jobs), "kind")


def cases_of(rows: Rows, inputs: Inputs) -> Sequence[Case]:
    return _read(
        layouts.CASES, "reference", rows, inputs, lambda table: read_cases(table, None, (), _DESK_LIST)
    )


def vehicles_of(rows: Rows, inputs: Inputs) -> Sequence[Vehicle]:
    def read(table: MappedTable) -> Sequence[Vehicle]:
        planned = job_keys(inputs.settings, {order.job for order in inputs.orders})
        return read_vehicles(table, inputs.sites, known_jobs(inputs.settings), planned)

    return _read(layouts.VEHICLES, "id", rows, inputs, read, "site")


def orders_of(rows: Rows, inputs: Inputs) -> Sequence[OrderRow]:
    jobs = known_jobs(inputs.settings)
    orders = _read(
        layouts.ORDERS, "", rows, inputs, lambda table: read_orders(table, jobs, inputs.sites), "job", "farm"
    )
    farms = {farm.id for farm in inputs.farms}
    for order in orders:
        if order.farm not in farms:
            raise InputError(
                sentences(
                    worded('Check the id, or add the farm first. "{farm}" is no farm.', farm=order.farm),
                    did_you_mean(order.farm, farms),
                )
            )
    return [replace(order, origin="") for order in orders]


def _read(
    layout: layouts.Layout,
    id_column: str,
    rows: Rows,
    inputs: Inputs,
    read: Callable[[MappedTable], Sequence[Record]],
    *needed: str,
) -> Sequence[Record]:
    """The `needed` columns stand even if they are empty, so that the reader asks for a value."""
    lines = [_cells(row) | ({id_column: id} if id_column else {}) for id, row in rows.items()]
    headers = list(dict.fromkeys([*needed, *(column for line in lines for column in line)]))
    columns: list[Sequence[str]] = [[line.get(header, "") for line in lines] for header in headers]
    raw = RawTable(_NAME, headers, columns, range(1, len(lines) + 1))
    reading = Reading(decimal=".", columns={header: header for header in headers})
    table = MappedTable(raw, layout, reading, timezone=inputs.settings.tzinfo)
    records = read(table)
    lost = [warning.message for warning in table.warnings if warning.code in _LOSES_A_CELL]
    if problems := table.problems + lost:
        raise InputError(*map(_for_a_form, problems))
    return records


def _cells(row: Row) -> Row:
    return {column: cell for column, cell in row.items() if column != "position"} | position_cells(
        row.get("position")
    )


def _for_a_form(problem: str) -> str:
    """An operator's form has no file, no row and no section of scenario.toml."""
    problem = _WHERE.sub(lambda where: f"{where[1]}: " if where[1] else "", problem)
    return _ADVICE_FOR_A_FILE.sub("", problem)
