"""The tables as CSV files."""

import csv
import datetime
import io

from epiroute.export.formats import Files
from epiroute.export.names import printable
from epiroute.export.tables.rows import (
    Cell,
    DataTable,
    change_tables,
    plan_tables,
    site_tables,
    warning_tables,
)
from epiroute.export.view import PlanView
from epiroute.scenario.write.folder import BEFORE_A_FORMULA


def csv_files(view: PlanView) -> Files:
    if view.only_site is None:
        tables = plan_tables(view, view.sites, view.plan.left_out)
        for table in [*tables, *warning_tables(view), *change_tables(view)]:
            yield f"{table.name}.csv", csv_bytes(table)
    for folder, site_plans in view.each_folder("Writing CSV tables"):
        for table in site_tables(view, site_plans):
            yield f"{folder}/{table.name}.csv", csv_bytes(table)


def csv_bytes(table: DataTable) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.columns)
    writer.writerows(map(_written, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel reads it in the local code page.


def _written(cell: Cell) -> Cell:
    if isinstance(cell, datetime.datetime):
        return f"{cell:%Y-%m-%d %H:%M}"
    if isinstance(cell, str):
        return BEFORE_A_FORMULA.sub("'", printable(cell))
    return cell
