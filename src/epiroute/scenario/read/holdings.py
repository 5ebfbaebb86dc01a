"""Makes farms of a register's rows: one for each id, or for each place of an id."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from math import isfinite
from typing import Any

import shapely

from epiroute.errors import Notice, counted, listed
from epiroute.geodesy import WGS84
from epiroute.scenario.cells.text import FAULTY_ID, value_key
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.premises import Farm, Position, worst_status
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.windows import Windows, in_common
from epiroute.scenario.tables.table import MAX_FAULTS

_ONE_POSITION_M = 2
_SINGLE_FIELDS = ("vet", "dairy", "milk_trip", "rendering", "disinfect")
_WINDOW_FIELDS = ("visit_window", "milk_window")


def merge_rows(table: MappedTable, rows: list[Farm], several_places: bool) -> tuple[Farm, ...]:
    """Return the farms in the order of their first rows."""
    ids = {farm.id for farm in rows}
    if len(ids) == len(rows):
        return tuple(rows)
    indexes = defaultdict(list)
    for index, farm in enumerate(rows):
        indexes[farm.id].append(index)
    farms = []
    merged = {}
    scattered = {}
    for id, found in indexes.items():
        if len(found) == 1 or id in ("", FAULTY_ID):
            farms.append(rows[found[0]])
            continue
        places = _by_place(rows, found)
        if len(places) > 1:
            scattered[id] = found
        for place_id, at_place in zip(place_ids(id, ids), places, strict=False):
            farm = _one_farm([rows[index] for index in at_place], table.where(at_place))
            farms.append(replace(farm, id=place_id, holding=id) if len(places) > 1 else farm)
            if len(at_place) > 1:
                merged[place_id] = [rows[index] for index in at_place]
                _note_disagreements(table, merged[place_id], at_place)
    _note_merged(table, merged)
    if scattered and several_places:
        table.notes.append(f"{counted(len(scattered), 'id')} at several places: {listed(list(scattered))}.")
        _note_spared_places(table, farms)
    elif scattered:
        _refuse_scattered(table, scattered)
    return tuple(farms)


def place_ids(id: str, taken: set[str]) -> Iterator[str]:
    """Yield H4, H4/2, H4/3 …, passing over any that is another farm's id."""
    yield id
    yield from (each for number in count(2) if (each := f"{id}/{number}") not in taken)


def _by_place(rows: list[Farm], indexes: list[int]) -> list[list[int]]:
    """Group an id's rows by place, from north to south, so that the order of the rows does not count.

    Parcels of land and rows with no position belong to the first place.
    """
    at_point: dict[Position, list[int]] = defaultdict(list)
    for index in indexes:
        point = rows[index].position
        if point and not rows[index].land and isfinite(point[0]):
            at_point[point].append(index)
    if len(at_point) < 2:
        return [indexes]
    places: dict[Position, list[int]] = defaultdict(list)
    for point in sorted(at_point, key=lambda point: (-point[1], point[0])):
        same = (other for other in reversed(places) if WGS84.inv(*other, *point)[2] <= _ONE_POSITION_M)
        places[next(same, point)] += at_point[point]
    groups = list(places.values())
    groups[0] += set(indexes).difference(*groups)
    return [sorted(group) for group in groups]


def _one_farm(group: list[Farm], origin: str) -> Farm:
    def first(field: str) -> Any:
        return next((value for farm in group if (value := getattr(farm, field))), "")

    def every(field: str) -> Any:
        return "; ".join(dict.fromkeys(value for farm in group if (value := getattr(farm, field))))

    def least(field: str) -> Any:
        return min((value for farm in group if (value := getattr(farm, field))), default=None)

    def shared(field: str) -> Any:
        """One call serves all the herds, so it must suit each of them."""
        choices = _windows_given(group, field)
        return in_common(choices) if choices else ()

    def last_of_cases(field: str) -> Any:
        """A herd's zones are lifted only with those of every infected herd of the farm."""
        days = [getattr(farm, field) for farm in [farm for farm in group if farm.infected] or group]
        return max(days) if all(days) else None

    placed = next((farm for farm in group if farm.position), group[0])
    litres = [farm.milk_l for farm in group if farm.milk_l is not None]
    counts = [farm.animals for farm in group if farm.animals is not None]
    lands = [farm.land for farm in group if farm.land]
    land = shapely.union_all(lands) if lands else None
    return replace(
        placed,
        position=land.representative_point().coords[0] if land else placed.position,
        species=frozenset().union(*(farm.species for farm in group)),
        status=worst_status(*(farm.status for farm in group)),
        last_visit=max((farm.last_visit for farm in group if farm.last_visit), default=None),
        milk_l=sum(litres) if litres else None,
        animals=sum(counts) if counts else None,
        land=land,
        origin=origin,
        **{field: first(field) for field in ("name", "address", *_SINGLE_FIELDS)},
        **{field: every(field) for field in ("phone", "notes")},
        **{field: least(field) for field in ("confirmed", "max_weight_t", "max_length_m")},
        **{field: last_of_cases(field) for field in CaseDates._fields[1:]},
        **{field: shared(field) for field in _WINDOW_FIELDS},
    )


def _windows_given(group: list[Farm], field: str) -> list[Windows]:
    return list(dict.fromkeys(windows for farm in group if (windows := getattr(farm, field))))


def _note_disagreements(table: MappedTable, group: list[Farm], indexes: list[int]) -> None:
    for field in _SINGLE_FIELDS:
        values = {value_key(value): value for farm in group if (value := getattr(farm, field))}
        if len(values) > 1 and len(table.problems) < MAX_FAULTS:
            table.problems.append(
                f'{table.where(indexes, field)}: Keep one of these: farm "{group[0].id}" has '
                f"{' and '.join(list(values.values())[:3])}."
            )
    for field in _WINDOW_FIELDS:
        choices = _windows_given(group, field)
        if len(choices) > 1 and not in_common(choices) and len(table.problems) < MAX_FAULTS:
            shown = " and ".join(";".join(map(str, windows)) for windows in choices[:3])
            table.problems.append(
                f"{table.where(indexes, field)}: Give its rows the same {field}, with ; between several "
                f'ranges. Farm "{group[0].id}" has {shown}, and no time suits all its rows.'
            )


def _note_merged(table: MappedTable, merged: dict[str, list[Farm]]) -> None:
    if merged:
        rows = counted(sum(map(len, merged.values())), "row")
        table.notes.append(f"{rows} merged into {counted(len(merged), 'farm')}: {listed(list(merged))}.")
    milked = {id: [farm for farm in group if farm.milk_l] for id, group in merged.items()}
    if repeated := [id for id, group in milked.items() if len(group) > len(set(group))]:
        message = (
            f"{table.name}: Delete any row that is a copy. The very same row stands twice for "
            f"{listed(repeated)}, and the milk was added up."
        )
        table.warnings.append(Notice("repeated-row", message, tuple(repeated)))


def _note_spared_places(table: MappedTable, farms: list[Farm]) -> None:
    stricken = {farm.holding for farm in farms if farm.holding and farm.infected}
    if spared := [farm.id for farm in farms if farm.holding in stricken and not farm.status]:
        message = (
            f"{table.name}: Give a status to {listed(spared)}. Another place with the same id is "
            "infected or culled, but a status in the register holds only for the place in its own row."
        )
        table.warnings.append(Notice("doubtful-status", message, tuple(spared)))


def _refuse_scattered(table: MappedTable, scattered: dict[str, list[int]]) -> None:
    id, indexes = next(iter(scattered.items()))
    others = list(scattered)[1:]
    table.problems.append(
        f"{table.where(indexes, 'id')}: To make a stop of each place, "
        f'{table.layout.set_key("several_places", True)}. Or correct the position. "{id}" stands at '
        f"positions more than {_ONE_POSITION_M} m apart.{f' So do {listed(others, 9)}.' if others else ''}"
    )
