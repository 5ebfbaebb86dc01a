"""From a source to the one table that it means."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from epiroute.errors import InputError, Notice, listed, suggestion
from epiroute.scenario.model.sources import Reading, TableSource
from epiroute.scenario.read.layouts import (
    CALLS,
    CASES,
    CLOSURES,
    CORRIDORS,
    FARMS,
    MOVEMENTS,
    ORDERS,
    POLYGONS,
    POSITION_FORMS,
    ROW_NUMBERS,
    SITES,
    TRACKS,
    VEHICLES,
    Layout,
    find_header,
)
from epiroute.scenario.read.ledger import this_source
from epiroute.scenario.tables.opening import Wanted, opened
from epiroute.scenario.tables.paths import locate
from epiroute.scenario.tables.table import Part, RawTable

_ALL_OF_THEM = {
    layout: f"To read them all, name the file once for each, in sections headed [[{layout.title}]]."
    for layout in (CASES, POLYGONS, CLOSURES, CORRIDORS)
}


def open_table(
    source: TableSource,
    layout: Layout,
    folder: Path,
    where: str,
    file: Path | None = None,
    other_layers: Sequence[str] = (),
) -> RawTable:
    """Return the source's table, or that of a `file` which takes its place.

    `other_layers` are those that the rest of the source's list names.
    """
    if file is None and source.url and source.query:
        from epiroute.scenario.tables.database import read_query

        return read_query(f"the {layout.title} query", source.url.get_secret_value(), source.query, folder)
    path = file or locate(source.file or "", folder, where)
    if layout in (CLOSURES, CORRIDORS) and not path.stat().st_size:
        message = (
            f"{path.name}: If it should list {layout.title}, export it again. It is empty, and has not even "
            "a row of headers."
        )
        return RawTable(path.name, [], [], [], warnings=[Notice("cut-off-file", message)])

    def score(row: Sequence[str]) -> int:
        return len(layout.match(row, source.columns))

    def fits(table: RawTable) -> bool:
        fields = {*layout.match(table.headers, source.columns), *source.fixed}
        if source.columns.get("id") == ROW_NUMBERS:
            fields.add("id")
        if layout is CALLS:
            return _has_calls(fields)
        if layout is MOVEMENTS:
            return {"from", "to"} <= fields
        if layout is ORDERS:
            return {"job", "farm"} <= fields
        if layout is VEHICLES:
            return "site" in fields and ("id" in fields or any(table.feature_ids))
        is_placed = table.shapes is not None or any(fields >= set(form) for form in POSITION_FORMS)
        if layout is TRACKS:
            return is_placed and not fields.isdisjoint(("time", "date"))
        if layout is CASES:
            return is_placed or "id" in fields
        if layout in (CLOSURES, CORRIDORS):
            return is_placed or not fields.isdisjoint(("way", "ref"))
        needed = {"id", "kind", "zone"} & layout.headers.keys() - ({"id"} if table.feature_ids else set())
        return is_placed and fields >= needed

    with opened(path, Wanted(score, source.encoding)) as parts:
        parts = [part._replace(read=cache(part.read)) for part in parts]
        table = choose_table(path.name, parts, source, layout, fits)
        if source.layer is None:
            table.warnings += _passed_over(table, parts, layout, fits)
        elif layout is CASES:
            table.warnings += _unread_lists(table, parts, fits, {source.layer, *other_layers})
        return table


def choose_table(
    name: str, parts: list[Part], reading: Reading, layout: Layout, fits: Callable[[RawTable], bool]
) -> RawTable:
    """Return the part that `layer` names, or else the only one that fits; likely names go first."""
    names = [part.name for part in parts if part.name]
    this_source().layers = names
    if reading.layer is not None and names:
        if not (places := find_header([part.name for part in parts], reading.layer)):
            hint = suggestion(reading.layer, names) or f" It has {listed(names)}."
            remedy = layout.advise("Correct `layer`", "NAME", "layer")
            raise InputError(f'{name}: {remedy}. It has no sheet or layer "{reading.layer}".{hint}')
        return parts[places[0]].read()
    shown = [part for part in parts if not part.hidden] or parts
    if len(shown) == 1:
        return shown[0].read()
    likely = [part for part in shown if layout.names_layer(part.name)]
    tables: list[RawTable] = []
    faults: list[str] = []
    for group in (likely, [part for part in shown if part not in likely]):
        fitting = {}
        for part in group:
            try:
                table = part.read()
            except InputError as error:
                faults += [] if "is empty" in str(error) else error.problems
                continue
            tables.append(table)
            if fits(table) and not _is_for_another(part, table, layout):
                fitting[part.name] = table
        if len(fitting) > 1:
            raise InputError(
                f"{name}: To choose one, {_set_layer(layout, next(iter(fitting)))}"
                f"{layout.drill_option('--layer')}. {_ALL_OF_THEM.get(layout, 'Or join them.')} In this file "
                f"more than one sheet or layer could hold the {layout.title}: {listed(list(fitting))}."
            )
        if faults:  # The part that could not be read may be the one that is meant.
            raise InputError(*faults)
        if fitting:
            return fitting.popitem()[1]
    if nearest := max(
        tables, key=lambda table: len(layout.match(table.headers, reading.columns)), default=None
    ):
        nearest.problems.append(
            f"{name}: To name the sheet or layer, {_set_layer(layout, 'NAME')}. "
            f"In this file none of {listed(names)} looks like the {layout.title}."
        )
        return nearest
    raise InputError(f"{name}: Check that this is the right file. It is empty.")


def _has_calls(fields: Collection[str]) -> bool:
    return "farm" in fields and ("arrive" in fields or "date" in fields)


def _is_for_another(part: Part, table: RawTable, layout: Layout) -> bool:
    if layout.names_layer(part.name):
        return False
    if CALLS.names_layer(part.name) and _has_calls(CALLS.match(table.headers, {})):
        return True
    if ORDERS.names_layer(part.name) and "farm" in ORDERS.match(table.headers, {}):
        return True
    if MOVEMENTS.names_layer(part.name) and {"from", "to"} <= MOVEMENTS.match(table.headers, {}).keys():
        return True
    is_sites = layout not in (SITES, CALLS, ORDERS, MOVEMENTS) and "kind" in map(str.lower, table.headers)
    others = (FARMS, SITES, CASES, VEHICLES, CLOSURES, CORRIDORS)
    return is_sites or any(other.names_layer(part.name) for other in others)


def _passed_over(
    chosen: RawTable, parts: list[Part], layout: Layout, fits: Callable[[RawTable], bool]
) -> list[Notice]:
    """Warn of a table that was chosen by its name while another would also do."""
    shown = [part for part in parts if not part.hidden]
    others = []
    for part in shown if len(shown) > 1 else ():
        with suppress(InputError):
            if not layout.names_layer(part.name) and fits(table := part.read()):
                others += [] if table is chosen or _is_for_another(part, table, layout) else [part.name]
    if not others:
        return []
    message = (
        f"{chosen.name}: To read another sheet or layer, {_set_layer(layout, others[0])}. "
        f"The {layout.title} were read from this one, and not from {listed(others)}."
    )
    return [Notice("unread-sheet", message)]


def _unread_lists(
    chosen: RawTable, parts: list[Part], fits: Callable[[RawTable], bool], named: set[str]
) -> list[Notice]:
    """Naming one sheet must not lose the cases of the next without a word."""
    names = [part.name for part in parts]
    read = {place for layer in named for place in find_header(names, layer)}
    others = []
    for place, part in enumerate(parts):
        with suppress(InputError):
            if part.name and place not in read and not part.hidden and fits(table := part.read()):
                others += [] if _is_for_another(part, table, CASES) else [part.name]
    message = f"{chosen.name}: {_ALL_OF_THEM[CASES]} These sheets or layers were not read: {listed(others)}."
    return [Notice("unread-sheet", message)] if others else []


def _set_layer(layout: Layout, name: str) -> str:
    return layout.set_key("layer", name)
