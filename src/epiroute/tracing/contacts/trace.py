"""`trace_contacts`: from a scenario and some farms to their chains."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from heapq import nlargest
from operator import eq
from pathlib import Path

import numpy as np

from epiroute.errors import InputError, Notice, suggestion
from epiroute.garbage import gc_paused
from epiroute.plan import Plan
from epiroute.scenario import Farm, Scenario
from epiroute.scenario.cells.dates import read_date
from epiroute.scenario.cells.moments import read_now
from epiroute.scenario.cells.text import tidy
from epiroute.scenario.loading import load_movements
from epiroute.scenario.model.movements import Movements
from epiroute.scenario.read.lookup import Lookup
from epiroute.tracing.contacts.calls import MadeCalls, recorded_calls
from epiroute.tracing.contacts.loading import ContactTables, load_contact_tables
from epiroute.tracing.contacts.movements import MovementContacts
from epiroute.tracing.contacts.results import Chains, Contact, Trace, Tracing
from epiroute.tracing.contacts.search import ChainSearch, Edges
from epiroute.tracing.contacts.vehicles import VehicleContacts

MAX_DAYS = 36_500
_MAX_COMPARED = 2000
_MAX_HINTS = 10
_MAX_TEXT = 60


@gc_paused()
def trace_contacts(
    scenario: Scenario | ContactTables | Path | str,
    farms: Iterable[str] | str,
    *,
    plan: Plan | None = None,
    until: datetime.date | str | None = None,
    days: int | None = None,
    now: datetime.datetime | str | None = None,
) -> Tracing:
    """Trace each farm back and forward, through the movements of animals and the calls of vehicles.

    `scenario` may also be the path of a scenario that lacks roads and sites, or of a table of movements.
    The window is `until` (default: the scenario's date) and the `days` before it (default: by disease).
    A `plan` adds its past calls, and those that it has before `now`. That defaults to the present while the
    plan is being driven, and else to the end of the window. Bad input raises `InputError`.
    """
    tables = load_contact_tables(scenario) if isinstance(scenario, Path | str) else scenario

    def read() -> Movements | None:
        return load_movements(tables.movements, tables.farms) if tables.movements else None

    return trace_through(tables, read, farms, plan=plan, until=until, days=days, now=now)


@gc_paused()
def trace_through(
    tables: Scenario | ContactTables,
    read: Callable[[], Movements | None],
    farms: Iterable[str] | str,
    *,
    plan: Plan | None,
    until: datetime.date | str | None,
    days: int | None,
    now: datetime.datetime | str | None,
) -> Tracing:
    """As `trace_contacts`, for a caller that keeps the movements. `read` gives them."""
    since, until = _window(tables, until, days)
    made = _made_calls(tables, plan, until, now)
    movements = read()
    register = {farm.id: farm for farm in tables.farms}
    ids = sorted({*register, *(call.farm for call in made.calls), *(movements.ids if movements else ())})
    numbers = {id: number for number, id in enumerate(ids)}
    roots = _find_roots([farms] if isinstance(farms, str) else list(farms), numbers, register)

    driven = VehicleContacts(made, numbers, since, until, tables.settings.biosecurity.carry_hours)
    moved = movements and MovementContacts(movements, numbers, since, until)
    moved_count = len(moved.edges.origin) if moved else 0
    edges = driven.edges
    if moved:
        edges = Edges._make(map(np.concatenate, zip(moved.edges, driven.edges, strict=True)))

    def contact(edge: int) -> Contact:
        return moved.contact(edge) if moved and edge < moved_count else driven.contact(edge - moved_count)

    def chains(is_back: bool) -> list[Chains]:
        search = ChainSearch(edges, len(ids), is_back=is_back)
        return [Chains(search.tree_of(root), ids, contact) for root in roots]

    traced = [ids[root] for root in roots]
    warnings = (
        *(moved.warnings(set(traced)) if moved else ()),
        *(warning for warning in tables.warnings if warning.code == "unknown-vehicle"),
        *driven.warnings(),
        *_nothing_to_trace(tables, made),
    )
    traces = tuple(map(Trace, traced, chains(is_back=True), chains(is_back=False)))
    return Tracing(since, until, traces, moved_count, len(driven.edges.origin), register, warnings)


def _window(
    tables: Scenario | ContactTables, until: datetime.date | str | None, days: int | None
) -> tuple[datetime.date, datetime.date]:
    days = tables.settings.tracing_days if days is None else days
    if not isinstance(days, int) or not 0 <= days <= MAX_DAYS:
        raise InputError(f"days: Give a whole number from 0 to {MAX_DAYS:,}. {days} is not one.")
    try:
        last = tables.settings.date if until is None else read_date(str(until).strip(), None)
    except ValueError:
        last = None
    if last is None:
        raise InputError(
            f'until: Write year, month and day, as {tables.settings.date}. "{until}" is not a clear date.'
        )
    return last - datetime.timedelta(days), last


def _made_calls(
    tables: Scenario | ContactTables,
    plan: Plan | None,
    until: datetime.date,
    now: datetime.datetime | str | None,
) -> MadeCalls:
    if plan is None:
        if now is not None:
            raise InputError("now: Name a `plan` too. This time only says how far a plan has been driven.")
        return recorded_calls(tables.calls)
    # The planner takes a second to import, and only a plan needs it.
    from epiroute.tracing.contacts.planned_calls import calls_with_plan
    from epiroute.tracing.given_plan import check_plan

    check_plan(plan)
    if not isinstance(tables, Scenario):
        raise InputError("plan: Name the plan's own scenario too, which has roads, farms and sites.")
    if now is None:
        present = tables.settings.present()
        end = datetime.datetime.combine(until + datetime.timedelta(1), datetime.time())
        now = present if plan.starts <= present < end else end
    return calls_with_plan(tables, plan, read_now(now, "now", until, tables.settings.tzinfo))


def _find_roots(asked: Sequence[str], numbers: Mapping[str, int], register: Mapping[str, Farm]) -> list[int]:
    if not asked:
        raise InputError("farms: Name at least one farm to trace.")
    texts = [tidy(str(text)) for text in asked]
    if all(text in numbers for text in texts):
        return [numbers[text] for text in dict.fromkeys(texts)]
    ids = list(numbers)
    lookup = Lookup(ids, [register[id].name if id in register else "" for id in ids])
    found = {text: lookup.find(text) if text else None for text in texts}
    if unknown := [text for text, root in found.items() if root is None]:
        raise InputError(
            *(
                f'Correct the id. "{text[:_MAX_TEXT]}" is no farm in the register or in the movements.'
                f"{_hint(text[:_MAX_TEXT], ids) if index < _MAX_HINTS else ''}"
                for index, text in enumerate(unknown)
            )
        )
    return list(dict.fromkeys(root for root in found.values() if root is not None))


def _hint(text: str, ids: Sequence[str]) -> str:
    """Comparing a country's ids closely would take seconds. One slip leaves most signs where they were."""
    typed = text.casefold()

    def signs_in_place(id: str) -> int:
        id = id.casefold()
        return sum(map(eq, id, typed)) + sum(map(eq, id[::-1], typed[::-1]))

    return suggestion(text, nlargest(_MAX_COMPARED, ids, key=signs_in_place))


def _nothing_to_trace(tables: Scenario | ContactTables, made: MadeCalls) -> Iterator[Notice]:
    """An empty list must not pass for an all-clear."""
    if tables.movements is None:
        yield Notice(
            "no-movements",
            'To trace animals too, add movements = "FILE" to the scenario. Only vehicles were traced.',
        )
    if not made.calls and isinstance(tables, Scenario):
        yield Notice(
            "no-calls",
            'To trace vehicles too, add calls = "FILE" to the scenario, or name a `plan`. No call is known.',
        )
