"""Closures as values that an operator edits. A closure's name is its id."""

import datetime
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import shapely

from epiroute.scenario import Closure

ORIGIN = "set at the desk"


def with_distinct_names(closures: Iterable[Closure]) -> tuple[Closure, ...]:
    """The second one that is called "Mill Lane" becomes "Mill Lane (2)"."""
    by_name: dict[str, Closure] = {}
    last_number: dict[str, int] = {}
    for closure in closures:
        name = closure.name
        while name in by_name:
            last_number[closure.name] = last_number.get(closure.name, 1) + 1
            name = f"{closure.name} ({last_number[closure.name]})"
        by_name[name] = replace(closure, name=name)
    return tuple(by_name.values())


def closure_value(closure: Closure) -> dict[str, Any]:
    """Return it as JSON. Databases hold this form for good."""
    return {
        "geometry": json.loads(json.dumps(closure.shape.__geo_interface__)) if closure.shape else None,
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
        return f"way {';'.join(map(str, closure.ways))}, {closure.terms}"
    centre = closure.shape.centroid
    noun = ("point", "line", "area")[int(shapely.get_dimensions(closure.shape))]
    return f"{noun} at {centre.x:.5f}, {centre.y:.5f}, {closure.terms}"
