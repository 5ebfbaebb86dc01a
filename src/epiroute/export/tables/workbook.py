"""The tables as Excel workbooks: one for the crisis centre, and one for each site."""

import datetime
import io
from collections import Counter
from collections.abc import Sequence

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from epiroute.export.formats import Files
from epiroute.export.names import printable
from epiroute.export.tables.rows import (
    Cell,
    DataTable,
    Row,
    change_tables,
    plan_tables,
    site_tables,
    warning_tables,
)
from epiroute.export.view import PlanView
from epiroute.text import use_locale

_MAX_ROWS = 1_048_575  # Excel's limit, less the header.
_MAX_DAYS = 16_000
_WIDEST_CHARACTERS = 70
_ROWS_MEASURED = 500
_NUMBER_FORMATS = {"km": "0.0", "hours": "0.00", "cost": "0.00", "load_l": "#,##0", "wait_minutes": "0"}


def xlsx_files(view: PlanView) -> Files:
    if view.only_site is None:
        view.progress("Writing the workbook", 0, 0)
        tables = plan_tables(view, view.sites, view.plan.left_out)
        tables += [_farms_by_day(view), *warning_tables(view), *change_tables(view)]
        yield "schedule.xlsx", _workbook(view, tables)
    for folder, site_plans in view.each_folder("Writing the sites' workbooks"):
        with use_locale(view.scenario.locale_for(site_plans[0].site.id)):
            content = _workbook(view, site_tables(view, site_plans))
        yield f"{folder}/schedule.xlsx", content


def _farms_by_day(view: PlanView) -> DataTable:
    """Return how many calls each site makes on each day."""
    days = sorted({trip.date for _, trip in view.plan.trips()})[:_MAX_DAYS]
    rows: list[Row] = []
    for site_plan in view.sites:
        calls = Counter(trip.date for trip in site_plan.trips for _ in trip.stops)
        rows.append(
            (site_plan.job.name, site_plan.site.id, site_plan.site.name, calls.total(), *map(calls.get, days))
        )
    return DataTable("days", "Calls by day", ("kind", "site", "site_name", "total", *map(str, days)), rows)


def _workbook(view: PlanView, tables: Sequence[DataTable]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        # Dated like the plan, so that one plan always gives the same bytes.
        created = datetime.datetime.combine(view.plan.date, datetime.time())
        book.set_properties({"title": view.stamp, "created": created})
        for table in tables:
            for part, first in enumerate(range(0, len(table.rows) or 1, _MAX_ROWS), 1):
                sheet = book.add_worksheet(f"{table.title} {part}" if first else table.title)
                _fill(book, sheet, table.columns, table.rows[first : first + _MAX_ROWS])
                sheet.set_footer(f"&L{view.stamp.replace('&', '&&')}&C&A&R&P / &N")
    return content.getvalue()


def _fill(book: Workbook, sheet: Worksheet, columns: Sequence[str], rows: Sequence[Row]) -> None:
    sheet.write_row(0, 0, columns, book.add_format({"bold": True, "bg_color": "#e4e4e4", "bottom": 1}))
    for column, name in enumerate(columns):
        cells = [(number, row[column]) for number, row in enumerate(rows, 1) if row[column] not in (None, "")]
        look = book.add_format(_look(name, cells[0][1] if cells else None))
        width = max([len(name) + 2, *(len(str(cell)) for _, cell in cells[:_ROWS_MEASURED])])
        sheet.set_column(column, column, min(width + 2, _WIDEST_CHARACTERS), look)
        for number, cell in cells:
            if not isinstance(cell, str):
                sheet.write(number, column, cell, look)
            elif (text := printable(cell)).startswith("<r>") and text.endswith("</r>"):
                # In one piece, XlsxWriter would take it for its own XML and not escape it.
                sheet.write_rich_string(number, column, text[0], text[1], text[2:], look)
            else:
                sheet.write_string(number, column, text, look)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _look(column: str, first: Cell) -> dict[str, object]:
    if isinstance(first, str):  # The text format keeps "007" and "=1+1" as they are when a cell is edited.
        return {"text_wrap": True} if column == "message" else {"num_format": "@"}
    if isinstance(first, datetime.datetime):
        return {"num_format": "yyyy-mm-dd hh:mm"}
    if isinstance(first, datetime.date):
        return {"num_format": "yyyy-mm-dd"}
    return {"num_format": _NUMBER_FORMATS.get(column, "General")}
