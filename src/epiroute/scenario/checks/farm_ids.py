"""Finds in the register the farms that orders and calls name."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from epiroute.errors import Notice
from epiroute.scenario.cells.text import FAULTY_ID
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.read.lookup import Lookup
from epiroute.scenario.tables.table import MAX_FAULTS

Row = TypeVar("Row", Call, OrderRow)


class MatchedIds(NamedTuple):
    """`ids` has the register's id for each text that names a farm."""

    ids: dict[str, str]
    problems: list[str]
    warnings: list[Notice]


def match_farm_ids(
    rows: Sequence[Row], farms: Sequence[Farm], noun: str, where: Callable[[Sequence[Row]], str]
) -> MatchedIds:
    """`noun` is what one row is called, and `where` starts a message about some of them."""
    lookup = Lookup([farm.id for farm in farms], [farm.name for farm in farms])
    by_text = defaultdict(list)
    for row in rows:
        by_text[row.farm].append(row)
    matched = MatchedIds({}, [], [])
    for text, naming in by_text.items():
        if (index := lookup.find(text)) is not None:
            farm = farms[index]
            matched.ids[text] = farm.id
            if text.casefold() not in (farm.id.casefold(), farm.name.casefold()):
                message = f'{where(naming)}: Check the id. "{text}" was taken for farm "{farm.id}".'
                matched.warnings.append(Notice("near-id", message, (farm.id,)))
        elif text != FAULTY_ID and len(matched.problems) < MAX_FAULTS:
            matched.problems.append(
                f"{where(naming)}: Correct the farm's id, add the farm to the register, or remove the "
                f'{noun}. "{text[:60]}" is no farm in the register.{lookup.hint(text)}'
            )
    return matched
