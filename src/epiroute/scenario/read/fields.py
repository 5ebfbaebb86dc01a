"""Columns that more than one table has: ids, amounts, dates and contact details."""

import datetime
import re
from collections.abc import Iterable, Sequence
from math import nan

from epiroute.errors import Notice
from epiroute.scenario.cells.dates import (
    AmbiguousDateError,
    date_order,
    is_like_date,
    order_in_header,
    read_date,
    split_date_ranges,
)
from epiroute.scenario.cells.header_units import split_unit
from epiroute.scenario.cells.numbers import decimal_mark, read_number, read_small_number
from epiroute.scenario.cells.text import FAULTY_ID, is_nothing, read_id, tidy, value_key, word_key
from epiroute.scenario.cells.timestamps import Timestamp
from epiroute.scenario.cells.words import YES_OR_NO
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.sources import TableSource, TrackReading
from epiroute.scenario.model.vehicle import MAX_SIZE
from epiroute.scenario.read.inference import likely_id
from epiroute.scenario.read.layouts import FARMS, ROW_NUMBERS
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.tables.table import Number, Spanned

_MAX_LITRES = 1e9
_FEW_LITRES = 100
_SMALL_UNIT = 0.005  # Kilograms, pounds and millimetres, of which a vehicle has thousands.
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+(?: [a-z]+)?)\.?", re.IGNORECASE)
_REST_OF_ADDRESS = re.compile(
    r"address(line)?[2-5]|house(no|number)|huisnummer|hausnummer|post(al)?code|zip(code)?|plz|codepostal"
    r"|town|city|village|plaats|woonplaats|gemeente|commune|ort"
)


def read_ids(table: MappedTable) -> list[str]:
    """Return the ids, and note the rows that have none."""
    table.take_feature_ids()
    if "id" not in table:
        _note_no_ids(table)
    ids = table.cells("id", spared=["NA"])
    if re.search("[+#]", "".join(ids)):  # Without these signs no id is at fault.
        ids = table.parse("id", ids, read_id, "", FAULTY_ID)
    if "" in ids:
        where = table.where([index for index, text in enumerate(ids) if not text], "id")
        table.problems.append(f"{where}: Give each row an id, or delete the row. The id is empty.")
    return ids


def read_farm_ids(table: MappedTable, noun: str) -> list[str]:
    """Return the column `farm` of a table whose rows are each a `noun`."""
    if "farm" not in table:
        table.problems.append(table.lacks("`farm` column", "farm"))
        return [FAULTY_ID] * len(table)
    ids = table.parse("farm", table.cells("farm", spared=["NA"]), read_id, "", FAULTY_ID)
    if empty := [index for index, id in enumerate(ids) if not id]:
        table.problems.append(
            f"{table.where(empty, 'farm')}: Give each {noun} its farm, or delete the row. The farm is empty."
        )
    return [id or FAULTY_ID for id in ids]


def read_usual_trips(table: MappedTable, field: str) -> list[str]:
    """1, 01 and 1.0 are one trip, as are a and A."""
    spellings: dict[str, str] = {}
    return table.read(field, lambda text: spellings.setdefault(value_key(text), text.removesuffix(".0")), "")


def _note_no_ids(table: MappedTable) -> None:
    """Then go on as the advice would, to find the faults that would come next."""
    layout = table.layout
    if (place := likely_id(table)) is not None:
        header = table.headers[place]
        remedy = f'If "{header}" holds the ids, {layout.set_columns(id=header)}.'
        if layout is FARMS:
            numbering = layout.advise(f'id = "{ROW_NUMBERS}" numbers the rows', ROW_NUMBERS, "columns", "id")
            remedy += f" If no column does, {numbering}."
        table.field_cols["id"] = place
    else:
        remedy = f"To say which column holds the ids, {layout.set_columns(id='HEADER')}."
        if layout is FARMS:
            other = layout.advise(f'write its header in place of "{ROW_NUMBERS}"', "HEADER", "columns", "id")
            remedy = (
                f"To number the rows, {layout.set_columns(id=ROW_NUMBERS)}. If a column holds ids, {other}."
            )
        table.number_rows()
        table.lacks_ids = True
    table.problems.append(
        f"{table.name}: {remedy} The table has no `id` column. Its columns are {table.header_list()}."
    )


def order_of_dates(table: MappedTable, field: str, cells: Sequence[str]) -> str | None:
    chosen = table.reading.dates if isinstance(table.reading, TableSource | TrackReading) else None
    order = chosen or date_order(_dates_in(field, set(cells)))
    if not order and field in table and table.kept is not None:  # Rows that are dropped may settle it.
        order = date_order(_dates_in(field, map(tidy, set(table.raw.columns[table.field_cols[field]]))))
    return order or order_in_header(table.header(field))


def settle_date_order(table: MappedTable, fields: Iterable[str], cells: Sequence[str]) -> str | None:
    """Return one order for the `cells` of all these fields, and note it for `epiroute check`."""
    order = next(filter(None, (order_of_dates(table, field, cells) for field in fields)), None)
    if order:
        table.notes.append(f"Dates are {order}.")
    return order


def local_time(table: MappedTable, moment: Timestamp, day: datetime.date) -> datetime.datetime:
    """Return it in the scenario's time zone, and note once that a time was converted."""
    if moment.offset is not None:
        zone = table.timezone or "this computer's time zone, since the scenario sets no `timezone`"
        if (note := f"Times with an offset or Z are converted to {zone}.") not in table.notes:
            table.notes.append(note)
    return moment.on(day, table.timezone)


def _dates_in(field: str, cells: Iterable[str]) -> Iterable[str]:
    if field != "off":
        return cells
    return (day for cell in cells for ends in split_date_ranges(cell) for day in ends)


def read_case_dates(table: MappedTable) -> dict[str, list[datetime.date | None]]:
    """Return the columns of `CaseDates`. One date may settle the order of day and month for all of them."""
    fields = [field for field in CaseDates._fields if field in table]
    together = order_of_dates(table, "", [cell for field in fields for cell in set(table.cells(field))])
    blank: list[datetime.date | None] = [None] * len(table)
    return {
        field: _read_case_date(table, field, together) if field in fields else blank
        for field in CaseDates._fields
    }


def _read_case_date(
    table: MappedTable, field: str, order_of_others: str | None
) -> list[datetime.date | None]:
    """A date that cannot be read is left out, and is no error: a case is a case without it."""
    cells = table.cells(field)
    order = order_of_dates(table, field, cells) or order_of_others
    is_confirmation = field == "confirmed"  # That column may hold yes and no.
    days = {}
    ambiguous: set[str] = set()
    unreadable: set[str] = set()
    for text in set(cells):
        if is_like_date(text) or not (is_confirmation or not text or YES_OR_NO.get(text) == "no"):
            try:
                days[text] = read_date(text, order)
            except AmbiguousDateError:
                ambiguous.add(text)
            except ValueError:
                unreadable.add(text)
    effect = "the day of confirmation is not known" if is_confirmation else "it counts as empty"
    if indexes := [index for index, cell in enumerate(cells) if cell in ambiguous]:
        advice = table.layout.set_key("dates", "day-first")
        message = (
            f'{table.where(indexes, field)}: If the day is first, {advice}; if not, "month-first". '
            f'"{cells[indexes[0]]}" can be read in two ways, so {effect}.'
        )
        table.warnings.append(Notice("doubtful-date", message))
    indexes = [index for index, cell in enumerate(cells) if cell in unreadable]
    if indexes and is_confirmation:
        table.notes.append(f"No day can be read in {table.where(indexes, field)}.")
    elif indexes:
        message = (
            f"{table.where(indexes, field)}: Write the day, as 2026-03-02. "
            f'"{cells[indexes[0]][:60]}" is no date, so {effect}.'
        )
        table.warnings.append(Notice("doubtful-date", message))
    return [days.get(cell) for cell in cells]


def read_contact_details(table: MappedTable) -> dict[str, list[str]]:
    """Return those of `address`, `phone` and `notes` that the table has."""
    details = {field: table.cells(field) for field in ("address", "phone", "notes") if field in table}
    for place in table.unused_cols() if "address" in details else ():
        if _REST_OF_ADDRESS.fullmatch(word_key(table.headers[place])):
            details["address"] = list(map(_longer_address, details["address"], table.column(place)))
    return details


def _longer_address(address: str, cell: str) -> str:
    part = tidy(cell)
    if is_nothing(part) or f", {part}," in f", {address},":
        return address
    return f"{address}, {part}" if address else part


def read_litres(
    table: MappedTable, field: str, coordinates_mark: str | None, only: Sequence[bool] = ()
) -> list[float | None]:
    """A column that does not settle 1.250 itself may still be settled by the table's coordinates.

    `only` says which rows to read, if not all.
    """
    cells = table.cells(field)
    if only:
        cells = [cell if is_read else "" for cell, is_read in zip(cells, only, strict=True)]
    if field == "milk_l":  # Rows are added up, and litres written across two of them count once.
        written = table.column(table.field_cols.get(field))
        cells = ["" if type(raw) is Spanned else cell for raw, cell in zip(written, cells, strict=True)]
    proved = table.reading.decimal or decimal_mark(set(cells))
    likely = coordinates_mark or table.raw.decimal
    litres_each = table.unit_worth(field)

    def read(text: str) -> float:
        if litres_each == 1 and not text[-1].isdigit():
            text = text.lower().removesuffix("l").strip()
        litres = read_number(text, proved or likely)
        if not proved and litres < _FEW_LITRES:  # 2.077 is far more likely to be 2077 litres than two.
            litres = read_number(text, None)
        if not 0 <= litres <= _MAX_LITRES:
            least = "0" if field == "milk_l" else "more than 0"
            raise ValueError(f"is out of range. Give litres, from {least} to {_MAX_LITRES:,.0f}.")
        return litres if litres_each == 1 else round(litres * litres_each, 1)

    return table.parse(field, cells, read, None, nan)


def read_measures(table: MappedTable, field: str, measure: str) -> list[float | None]:
    """Read tonnes or metres; `measure` says which of a `Size`. A cell's own unit goes before its header's."""
    if field not in table:
        return [None] * len(table)
    header_worth = table.unit_worth(field)
    most = getattr(MAX_SIZE, measure)
    unit, other_unit = ("tonnes", "kg") if measure.endswith("_t") else ("metres", "cm")

    def read(text: str) -> float:
        worth = header_worth
        if with_unit := _WITH_UNIT.fullmatch(text):
            rest, own_worth = split_unit(field, with_unit[2].lower())
            if rest.strip() or isinstance(own_worth, str):
                raise ValueError(f"has no sure unit. Give {unit}.")
            text = with_unit[1]
            worth = own_worth
        if worth < _SMALL_UNIT and not isinstance(text, Number):
            has_thousands = re.fullmatch(r"\d+[.,]\d{3}", text)
            number = read_number(re.sub("[.,]", "", text) if has_thousands else text, None)
        else:
            number = read_small_number(text)
        value = round(number * worth, 3)
        if value <= 0:
            raise ValueError(f"is not more than 0. Give {unit}, or leave it empty.")
        if value > most:
            raise ValueError(
                f"is more than {most} {unit}. Give {unit}, or add a unit to the header, as ({other_unit})."
            )
        return value

    return table.read(field, read, None)
