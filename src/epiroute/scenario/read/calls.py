"""The record of calls, as a table."""

import datetime
from functools import partial
from itertools import chain

from epiroute.errors import counted
from epiroute.scenario.cells.text import read_id, tidy, word_key
from epiroute.scenario.cells.times import is_day_fraction
from epiroute.scenario.cells.timestamps import Timestamp, day_part, read_timestamp
from epiroute.scenario.cells.words import OUTCOME, STATUS, YES_OR_NO, find_result, read_result
from epiroute.scenario.model.calls import Call
from epiroute.scenario.read.fields import local_time, read_farm_ids, settle_date_order
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.unmapped_columns import note_unmapped_columns

_TIME_FIELDS = ("date", "arrive", "leave")
_FAULTY = Timestamp(datetime.date(2000, 1, 1), 0)  # Its fault is noted, and no second one follows from it.
_HALF_A_DAY = datetime.timedelta(hours=12)
# What "yes" means under a header that asks a question.
_QUESTIONS = {"done": "done", "completed": "done", "visited": "done", "missed": "missed"}
_TICKS = ("✓", "✔", "☑", "✅")


def read_calls(table: MappedTable) -> tuple[Call, ...]:
    """Return the rows in their order. Ids and kinds are checked when a scenario is assembled."""
    if not table.raw.rows and not any(table.headers):  # An empty layer has no headers.
        return ()
    _sort_out_word_columns(table)
    farms = read_farm_ids(table, "call")
    arrivals, departures = _times(table)
    vehicles = table.parse("vehicle", table.cells("vehicle"), read_id, "")
    columns = (table.cells("trip"), table.cells("kind"), departures, _outcomes(table))
    results = table.read("result", read_result, "")
    note_unmapped_columns(table)
    return tuple(map(Call, farms, arrivals, vehicles, *columns, results, table.origins()))


def _sort_out_word_columns(table: MappedTable) -> None:
    """Outcome, Result and Status are used for each other, so their words say which field they hold."""

    def words(field: str) -> set[str]:
        is_settled = field in table.reading.columns or field in table.reading.values
        if field not in table or is_settled or field in table.reading.fixed:
            return set()
        return set(map(tidy, set(table.peek(table.field_cols[field])))) - {""}

    fields = table.field_cols
    outcomes = words("outcome")
    results = words("result")
    meanings = set(map(find_result, outcomes))
    # "Pending" alone may mean that the call is still to be made.
    if None not in meanings and meanings & {"positive", "negative"} and _is_free(table, "result"):
        fields["result"] = fields.pop("outcome")
    elif results and all(map(OUTCOME.get, results)) and "missed" in map(OUTCOME.get, results):
        if _is_free(table, "outcome"):
            fields["outcome"] = fields.pop("result")
    elif outcomes and all(STATUS.get(word) and find_result(word) != "pending" for word in outcomes):
        del fields["outcome"]  # The farm's own status, as in the plan's schedule.csv.


def _is_free(table: MappedTable, field: str) -> bool:
    return field not in table and field not in table.reading.columns


def _times(table: MappedTable) -> tuple[list[datetime.datetime], list[datetime.datetime | None]]:
    dates, arrivals, departures = _timestamps(table)
    field = "arrive" if "arrive" in table else "date"
    if field not in table:
        table.problems.append(table.lacks("`arrive` column", "arrive"))
        arrivals = [_FAULTY] * len(table)
    arrive = []
    leave = []
    undated = []
    untimed = 0
    for index, (date, arrival, departure) in enumerate(zip(dates, arrivals, departures, strict=True)):
        if arrival == Timestamp():
            arrival = date
        day = arrival.day or date.day
        if day is None:
            undated.append(index)
        untimed += arrival.minutes is None
        arrive.append(local_time(table, arrival, day or datetime.date(2000, 1, 1)))
        is_faulty = day is None or _FAULTY in (date, arrival, departure)
        leave.append(None if is_faulty else _departure(table, arrive[-1], departure))
    if undated:
        elsewhere = f" If another column has the day, {table.layout.set_columns(date='HEADER')}."
        table.problems.append(
            f"{table.where(undated, 'date' if 'date' in table else field)}: Give the day of the call, as "
            f"2026-03-02 11:00.{'' if 'date' in table else elsewhere} The row has no date."
        )
    if untimed:
        table.notes.append(f"{counted(untimed, 'call')} with no time of day, taken as 00:00.")
    return arrive, leave


def _timestamps(table: MappedTable) -> list[list[Timestamp]]:
    """A date in any of the three columns settles the order of day and month in all."""
    columns = {field: table.cells(field) for field in _TIME_FIELDS}
    different = {field: set(cells) for field, cells in columns.items()}
    days = [day_part(cell) for cell in chain(*different.values())]
    order = settle_date_order(table, _TIME_FIELDS, days)
    among_fractions = any(map(is_day_fraction, chain(*different.values())))
    read = partial(read_timestamp, order=order, among_fractions=among_fractions)
    return [table.parse(field, cells, read, Timestamp(), _FAULTY) for field, cells in columns.items()]


def _departure(
    table: MappedTable, arrive: datetime.datetime, departure: Timestamp
) -> datetime.datetime | None:
    day = departure.day or arrive.date()
    if departure.minutes is None and day == arrive.date():
        return None
    leave = local_time(table, departure, day)
    # A call may run past midnight. One of half a day or more is a slip, such as 1:00 for 13:00.
    if departure.day is None and arrive - leave > _HALF_A_DAY:
        return leave + datetime.timedelta(days=1)
    return leave


def _outcomes(table: MappedTable) -> list[str]:
    if_yes = _QUESTIONS.get(word_key(table.header("outcome")))

    def read(text: str) -> str:
        answer = "yes" if text in _TICKS else YES_OR_NO.get(text)
        if if_yes and answer:
            return "done" if (answer == "yes") == (if_yes == "done") else "missed"
        return OUTCOME(text)

    cells = table.cells("outcome")
    if if_yes == "done" and (empty := [index for index, cell in enumerate(cells) if not cell]):
        advice = table.layout.set_value("outcome", "", "missed")
        table.problems.append(
            f"{table.where(empty, 'outcome')}: Write yes or no. If an empty cell means no, {advice}. "
            "It does not say whether the call was made."
        )
    return table.parse("outcome", cells, read, "done")
