"""Columns that more than one table has: ids and amounts."""

import re
from math import nan

from epiroute.scenario.cells.numbers import decimal_mark, read_number
from epiroute.scenario.cells.text import FAULTY_ID, read_id
from epiroute.scenario.records import Records
from epiroute.scenario.tables.table import Spanned

_MOST_LITRES = 1e9
_FEW_LITRES = 100


def read_ids(records: Records) -> list[str]:
    """Return the ids, and note the rows that have none."""
    ids = records.cells("id", spared=["NA"])
    if re.search("[+#]", "".join(ids)):  # Without these signs no id is at fault.
        ids = records.parse("id", ids, read_id, "", FAULTY_ID)
    if "" in ids:
        where = records.where([index for index, text in enumerate(ids) if not text], "id")
        records.problems.append(f"{where}: is empty. Give each row an id, or delete the row.")
    return ids


def read_litres(records: Records, field: str, coordinates_mark: str | None) -> list[float | None]:
    """A column that does not settle 1.250 itself may still be settled by the table's coordinates."""
    cells = records.cells(field)
    if field == "milk_l":  # Rows are added up, and litres written across two of them count once.
        written = records.column(records.place.get(field))
        cells = ["" if type(raw) is Spanned else cell for raw, cell in zip(written, cells, strict=True)]
    proved = records.reading.decimal or decimal_mark(set(cells))
    likely = coordinates_mark or records.table.decimal
    litres_each = records.unit_worth(field)

    def read(text: str) -> float:
        if litres_each == 1 and not text[-1].isdigit():
            text = text.lower().removesuffix("l").strip()
        litres = read_number(text, proved or likely)
        if not proved and litres < _FEW_LITRES:  # 2.077 is far more likely to be 2077 litres than two.
            litres = read_number(text, None)
        if not 0 <= litres <= _MOST_LITRES:
            raise ValueError(f"is out of range. Give litres, from 0 to {_MOST_LITRES:,.0f}.")
        return litres if litres_each == 1 else round(litres * litres_each, 1)

    return records.parse(field, cells, read, None, nan)
