"""What became of every row of the case lists, in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import get_args

from epiroute.errors import counted
from epiroute.scenario.checks.map_extent import Bounds, centres_off_map
from epiroute.scenario.model.premises import CaseOutcome, CaseRow, Position
from epiroute.scenario.model.scenario import Scenario

_OUTCOMES = get_args(CaseOutcome)
_MAX_ROWS_NAMED = 10


@dataclass(frozen=True)
class CaseAccount:
    """One case list. `counts` add up to its rows, and `lines` hold the number of every one."""

    name: str
    summary: str
    counts: dict[CaseOutcome, int]
    lines: tuple[str, ...]


def account_for_cases(scenario: Scenario, bounds: Bounds) -> list[CaseAccount]:
    """`bounds` is the extent of the road map."""
    distant = centres_off_map(scenario, bounds)
    rows = [_on_this_map(row, scenario, distant) for row in scenario.case_rows]
    return [_account(list(of_list)) for _, of_list in groupby(rows, lambda row: row.case.source)]


def _on_this_map(row: CaseRow, scenario: Scenario, distant: set[Position]) -> CaseRow:
    if row.outcome != "used" or not row.case.draws_zones:
        return row
    centres = {row.case.position, *(scenario.farm_by_id[farm].position for farm in row.farms)}
    drawn = centres & set(scenario.zones.centres) if distant & centres else None
    if drawn and drawn <= distant:
        return replace(row, outcome="off the map", detail="its zones reach no road of the map")
    return row


def _account(rows: list[CaseRow]) -> CaseAccount:
    name = rows[0].case.table or "The case list"
    tally = Counter(row.outcome for row in rows)
    counts = {outcome: tally[outcome] for outcome in _OUTCOMES if tally[outcome]}
    parts = ", ".join(f"{count:,} {outcome}" for outcome, count in counts.items())
    return CaseAccount(name, f"{name}, {counted(len(rows), 'row')}: {parts}.", counts, tuple(_lines(rows)))


def _lines(rows: list[CaseRow]) -> Iterator[str]:
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: _OUTCOMES.index(row.outcome)):
        groups[row.outcome, row.detail].append(row)
    for (outcome, detail), alike in groups.items():
        names = map(_name, alike) if len(alike) <= _MAX_ROWS_NAMED else _runs(alike)
        title = f"{outcome}, {detail}" if detail else outcome
        yield f"{title}: {'row' if len(alike) == 1 else 'rows'} {', '.join(names)}"


def _name(row: CaseRow) -> str:
    names = dict.fromkeys(filter(None, (row.case.reference, *(row.farms or (row.case.farm,)))))
    return f"{row.case.row} ({', '.join(names)})" if names else row.case.row


def _runs(rows: list[CaseRow]) -> Iterator[str]:
    """Yield "2-5", "7" for the rows 2, 3, 4, 5 and 7."""
    numbers = [int(row.case.row or 0) for row in rows]
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        yield f"{first}-{rest[-1]}" if rest else str(first)
