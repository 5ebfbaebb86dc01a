"""Adds, changes and removes the rows of any table."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak import road_orders
from epiroute.desk.outbreak.changes import LONGEST_LINE, AnyRowChange, RowChange
from epiroute.desk.outbreak.edits import DATE_FIELDS, FARM_FIELDS, SITE_FIELDS, Edit, Target, target_words
from epiroute.desk.outbreak.news import edits_after_news
from epiroute.desk.outbreak.reading import Row
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.tables import TABLES, order_id, place_id
from epiroute.desk.outbreak.value_changes import log_line, overtaken_words, too_soon
from epiroute.desk.store.tables import now
from epiroute.errors import InputError, listed, suggestion
from epiroute.network.prepare import load_network
from epiroute.scenario.cells.text import tidy, value_key
from epiroute.text.worded import alias, sentences, worded, worded_plural

_MAX_ROWS = 1000
_MAP_MARGIN_DEG = 0.02
_KM_PER_DEGREE = 70  # Of longitude, in middle latitudes.
_PLACES = ("farm", "site", "station")
_Edits = dict[Target, Edit]


def with_changed_rows(
    state: State, changes: Sequence[AnyRowChange], who: str
) -> tuple[State, dict[Target, str]]:
    """Return the state after all the changes, and for each one that made a difference its line in the log."""
    if not changes:
        return state, {}
    if sum(isinstance(change, RowChange) for change in changes) > _MAX_ROWS:
        raise InputError(f"Send at most {_MAX_ROWS:,} rows at a time, or put them in the scenario's files.")
    after = state
    messages: dict[Target, str] = {}
    seen: set[tuple[str, str]] = set()
    disputed = {(conflict.kind, conflict.id) for conflict in state.conflicts}
    for kind, table in TABLES.items():  # In this order, so that a new vehicle can name a new site.
        edits = dict(after.edits)
        for change in (change for change in changes if change.kind == kind):
            target, to = _checked(state, after, change)
            if (table.field, target[1]) in seen:
                raise InputError("Send each value once. One is changed twice.")
            seen.add((table.field, target[1]))
            before = state.value(target)
            if to != before or target in disputed:
                _edit(after, edits, Edit(*target, to, after.base.under(target), None, who, now()), before)
                messages[target] = log_line(
                    state.scenario, target, before, to, is_disputed=target in disputed
                )
        after = after.having(edits=edits)
    if not messages:
        return state, {}
    if problems := list(left_dangling(state, after)):
        raise InputError(*problems)
    return after.having(edits=edits_after_news(state.base, after)), messages


def left_dangling(before: State, after: State) -> Iterator[str]:
    """Say what would be left with no farm or site."""
    if after.base is before.base:
        return
    for target, fault in after.base.faults.items():
        if after.edits[target] is not before.edits.get(target):
            yield fault
        elif target not in before.base.faults:
            subject = target_words(before.scenario, target)
            yield worded(
                "Change or remove this first, since it names what would be gone: {subject}.", subject=subject
            )
    gone = before.base.records("farm").keys() - after.base.records("farm").keys()
    for id in sorted(gone):
        if calls := sum(each.call.farm == id for each in after.calls.values()):
            yield worded_plural(
                "Remove its calls first. Farm {id} has {count} call on record.",
                "Remove its calls first. Farm {id} has {count} calls on record.",
                calls,
                id=id,
            )
    sites = {(site.kind, site.id) for site in before.base.inputs.sites}
    sites -= {(site.kind, site.id) for site in after.base.inputs.sites}
    for edit in after.edits.values():
        is_of_lost_farm = edit.kind in FARM_FIELDS and edit.id in gone
        if is_of_lost_farm or (edit.kind in SITE_FIELDS and (SITE_FIELDS[edit.kind], edit.value) in sites):
            subject = target_words(before.scenario, edit.target)
            yield worded("Change this first, which {who} has set: {subject}.", who=edit.who, subject=subject)


def _checked(seen: State, state: State, change: AnyRowChange) -> tuple[Target, Row | None]:
    """Return the target and its row as it is read back. `seen` is the state before the whole request."""
    was, to = change.rows()
    id = change.id
    if change.kind == "order" and (row := to or was):
        id = _order_id(state, change.id, row, is_new=was is None)
    if not id:
        raise InputError(alias(f"Give the {change.kind} an id.", worded("Give it an id.")))
    target: Target = (change.kind, id)
    present = seen.value(target)
    if to is not None and to != present:
        _refuse_bad_id(state, target)
        to = _as_read(state, target, to)
        _refuse_if_off_map(state, target, to, present)
    if was != present:
        with suppress(InputError):
            was = was and _as_read(state, target, was)
    if was != present:
        if was is None and TABLES[change.kind].columns:
            remedy = (
                worded("Change that one.")
                if change.kind == "order"
                else worded("Give the new one another id.")
            )
            fault = worded("{subject} is there already.", subject=target_words(seen.scenario, target))
            raise RefusedError("changed-meanwhile", sentences(remedy, fault))
        raise RefusedError("changed-meanwhile", overtaken_words(seen, target))
    if change.kind == "farm" and to is None and state.base.under(target):
        raise InputError(
            worded(
                "Load a register without {id}. Only a farm that was added at the desk can be removed here.",
                id=id,
            )
        )
    return target, to


def _order_id(state: State, given: str, row: Row, *, is_new: bool) -> str:
    own = f"{row.get('job')} at {row.get('farm')}"
    if is_new or own not in state.base.records("order"):
        with suppress(InputError):
            own = order_id(TABLES["order"].read({given: row}, state.base.inputs)[0])
    if given and given != own:
        raise InputError(
            worded(
                'Remove the order "{given}", and enter a new one. Its job and its farm cannot change.',
                given=given,
            )
        )
    return own


def _as_read(state: State, target: Target, row: Row) -> Row:
    kind, id = target
    table = TABLES[kind]
    for column in row.keys() - table.columns if table.columns else ():
        hint = suggestion(column, table.columns) or f" Use {listed(table.columns, len(table.columns))}."
        raise InputError(f'Correct the name. "{column}" is no column of a {kind}.{hint}')
    if (
        "position" in table.columns
        and "position" not in row
        and (state.value(target) or {"position": 1}).get("position")
    ):
        raise InputError(alias(f"Give the {kind} a position.", worded("Give it a position.")))
    if kind == "case" and not (state.value(target) or row.get("confirmed")):
        row = row | {"confirmed": state.scenario.settings.date.isoformat()}
    (record,) = table.read({id: row}, state.base.inputs)
    if kind == "case" and record.confirmed and record.confirmed > (today := state.scenario.settings.date):
        raise InputError(too_soon("confirmed", id, record.confirmed, today))
    read = table.row(record) or {}
    if kind == "case" and row.get("confirmed") and "confirmed" not in read:
        raise InputError(
            f'confirmed: Write a day, as {state.scenario.settings.date}. "{row["confirmed"]}" is none.'
        )
    return read


def _refuse_bad_id(state: State, target: Target) -> None:
    kind, id = target
    if state.base.row(target) is not None or state.base.under(target) is not None or kind == "order":
        return
    if len(id) > LONGEST_LINE:
        remedy = worded("Give it a name of at most {most} letters.", most=LONGEST_LINE)
        english = f"Give the {kind} a name of at most {LONGEST_LINE} letters. It has {len(id):,}."
        raise InputError(alias(english, remedy))
    if TABLES[kind].columns and id != tidy(id):
        raise InputError(
            worded('Write the id as "{tidy}". A table cannot hold "{id}".', tidy=tidy(id), id=id)
        )
    if kind not in (*_PLACES, "vehicle"):
        return
    # The readers match ids but for letter case and leading zeros, so such twins would be mixed up.
    spelling = str if kind == "station" else value_key
    key = spelling(id)
    taken = (
        other
        for each in (("farm", "site") if kind in _PLACES else (kind,))
        for other in state.base.records(each)
    )
    if twin := next((other for other in taken if spelling(other) == key), None):
        fault = worded('"{twin}" is already the id of a vehicle.', twin=twin)
        if kind in _PLACES:
            fault = worded('"{twin}" is already the id of a farm or another site.', twin=twin)
        raise InputError(
            sentences(alias(f"Give the {kind} another id.", worded("Give it another id.")), fault)
        )


def _refuse_if_off_map(state: State, target: Target, row: Row, present: Row | None) -> None:
    kind, id = target
    network = load_network(state.register.roads)
    if kind in ("closure", "corridor"):
        road_orders.refuse_if_no_road(network, TABLES[kind].read({id: row}, state.base.inputs)[0])
    if "position" not in row or row["position"] == (present or {}).get("position"):
        return
    margin_deg = _MAP_MARGIN_DEG
    if kind == "case":  # One across the border may have zones on the map.
        settings = state.scenario.settings
        margin_deg += max(settings.quarantine_km, settings.surveillance_km) / _KM_PER_DEGREE
    west, south, east, north = network.bounds
    lon, lat = row["position"]
    if max(west - lon, lon - east, south - lat, lat - north) > margin_deg:
        raise InputError(
            worded(
                "Check the position, and give the longitude first. {subject} at {lon}, {lat} is off "
                "the map, which spans longitude {west} to {east} and latitude {south} to {north}.",
                subject=target_words(state.scenario, target),
                lon=f"{lon:g}",
                lat=f"{lat:g}",
                west=f"{west:.2f}",
                east=f"{east:.2f}",
                south=f"{south:.2f}",
                north=f"{north:.2f}",
            )
        )


def _edit(state: State, edits: _Edits, edit: Edit, before: Row | None) -> None:
    """Put the edit among the others, in place of those that it covers."""
    covered = [kind for kind, table in TABLES.items() if table.field == TABLES[edit.kind].field]
    if edit.kind == "farm":
        covered += SITE_FIELDS if edit.value is not None else (*FARM_FIELDS, *DATE_FIELDS)
    for target in [target for target in edits if target[1] == edit.id and target[0] in covered]:
        del edits[target]
    if edit.value != edit.over:
        edits[edit.target] = edit
    if edit.kind == "case" and before:
        _move_dates(state, edits, before["position"], edit.value and edit.value["position"])


def _move_dates(state: State, edits: _Edits, old: list[float], new: list[float] | None) -> None:
    """The dates of a case at no farm go by its position."""
    if old == new:
        return
    place = place_id((old[0], old[1]))
    is_shared = sum(case.position == tuple(old) for case in state.base.inputs.cases) > 1
    for kind in DATE_FIELDS:
        if date := edits.get((kind, place)):
            if not is_shared:
                del edits[date.target]
            if new:
                moved = replace(date, id=place_id((new[0], new[1])))
                edits.setdefault(moved.target, moved)
