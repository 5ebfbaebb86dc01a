"""Closures and corridors as values that an operator edits. The name of each is its id."""

import datetime
import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import shapely

from epiroute.desk.outbreak.reading import ORIGIN
from epiroute.errors import InputError
from epiroute.network.graph.network import Network
from epiroute.network.marking import closed_stretches, corridor_roads
from epiroute.scenario import Closure, Corridor
from epiroute.text import N_
from epiroute.text.worded import joined, worded

Record = TypeVar("Record")


def by_distinct_names(records: Iterable[Record], name_of: Callable[[Record], str]) -> dict[str, Record]:
    """The second one that is called "Mill Lane" goes by "Mill Lane (2)"."""
    by_name: dict[str, Record] = {}
    last_number: dict[str, int] = {}
    for record in records:
        own = name_of(record)
        name = own
        while name in by_name:
            last_number[own] = last_number.get(own, 1) + 1
            name = f"{own} ({last_number[own]})"
        by_name[name] = record
    return by_name


def with_distinct_names(closures: Iterable[Closure]) -> tuple[Closure, ...]:
    by_name = by_distinct_names(closures, lambda closure: closure.name)
    return tuple(replace(closure, name=name) for name, closure in by_name.items())


def refuse_if_no_road(network: Network, order: Closure | Corridor) -> None:
    try:
        if isinstance(order, Closure):
            closed_stretches(network, (order,))
        else:
            corridor_roads(network, one_number_each([order]))
    except InputError as error:
        raise InputError(*(problem.removeprefix(f"{ORIGIN}: ") for problem in error.problems)) from None


def closure_value(closure: Closure) -> dict[str, Any]:
    """Return it as JSON. Databases hold this form for good."""
    return {
        "geometry": _geometry(closure.shape),
        "ways": list(closure.ways),
        "from": closure.since and closure.since.isoformat(timespec="minutes"),
        "until": closure.until and closure.until.isoformat(timespec="minutes"),
        "vehicles": "trucks" if closure.trucks_only else "all",
    }


def closure_of(name: str, value: Mapping[str, Any]) -> Closure:
    since, until = (value[end] and datetime.datetime.fromisoformat(value[end]) for end in ("from", "until"))
    shape = value["geometry"] and shapely.geometry.shape(value["geometry"])
    return Closure(name, shape, tuple(value["ways"]), since, until, value["vehicles"] == "trucks", ORIGIN)


def closure_words(closure: Closure) -> str:
    """Return "way 123, closed to trucks from 2026-03-02"."""
    if closure.shape is None:
        # Translators: A way is a stretch of road in OpenStreetMap.
        where = worded("way {ids}", ids=";".join(map(str, closure.ways)))
    else:
        where = _shape_words(closure.shape)
    return joined(", ", [where, closure.terms])


def corridor_value(corridor: Corridor) -> dict[str, Any]:
    """Return it as JSON. Databases hold this form for good."""
    return {"geometry": _geometry(corridor.shape), "roads": _numbers(corridor.number)}


def corridor_of(name: str, value: Mapping[str, Any]) -> Corridor:
    shape = value["geometry"] and shapely.geometry.shape(value["geometry"])
    return Corridor(name, shape, ";".join(value["roads"]), ORIGIN)


def one_number_each(corridors: Iterable[Corridor]) -> tuple[Corridor, ...]:
    return tuple(
        replace(corridor, number=number)
        for corridor in corridors
        for number in _numbers(corridor.number) or [""]
    )


def corridor_words(value: Mapping[str, Any]) -> str:
    return ", ".join(value["roads"]) or _shape_words(shapely.geometry.shape(value["geometry"]))


def _numbers(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, re.split("[;,]", text)))))


def _geometry(shape: shapely.Geometry | None) -> Any:
    return json.loads(json.dumps(shape.__geo_interface__)) if shape else None


def _shape_words(shape: shapely.Geometry) -> str:
    messages = (N_("point at {position}"), N_("line at {position}"), N_("area at {position}"))
    position = f"{shape.centroid.x:.5f}, {shape.centroid.y:.5f}"
    return worded(messages[int(shapely.get_dimensions(shape))], position=position)
