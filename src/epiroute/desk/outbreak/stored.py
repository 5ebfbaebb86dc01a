"""A scenario's inputs as JSON, so that the past can be shown after the user's files have changed.

Databases hold this form for good: a field may be added with a default, and never renamed.
"""

import dataclasses
import datetime
import json
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import shapely

from epiroute.errors import Notice
from epiroute.scenario import (
    Call,
    Case,
    Closure,
    Corridor,
    Farm,
    Inputs,
    OrderRow,
    RoadSource,
    Settings,
    Site,
    validate_settings,
)
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.vehicle import Size, Vehicle, Window
from epiroute.zones import Zone

Stored = dict[str, Any]
Record = TypeVar("Record", Farm, Site, Case, Vehicle, Call, Closure, Corridor, OrderRow, Notice)


def _store_windows(windows: Iterable[Window]) -> list[list[int]]:
    return [list(window) for window in windows]


def _restore_windows(stored: list[list[int]]) -> tuple[Window, ...]:
    return tuple(Window(*window) for window in stored)


# By field: to JSON, and back.
_CODECS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "position": (list, tuple),
    "species": (sorted, frozenset),
    "last_visit": (datetime.date.isoformat, datetime.date.fromisoformat),
    **dict.fromkeys(CaseDates._fields, (datetime.date.isoformat, datetime.date.fromisoformat)),
    "arrive": (datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "leave": (datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "since": (datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "until": (datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "due": (datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "jobs": (sorted, frozenset),
    "windows": (_store_windows, _restore_windows),
    "ways": (list, tuple),
    "shape": (lambda shape: shapely.to_wkb(shape, hex=True), shapely.from_wkb),
    "farms": (list, tuple),
    "filter_by": (list, tuple),
    "spared": (list, tuple),
    "land": (lambda shape: shapely.to_wkb(shape, hex=True), shapely.from_wkb),
    "zone": (int, Zone),
    "visit_window": (_store_windows, _restore_windows),
    "milk_window": (_store_windows, _restore_windows),
    "size": (Size._asdict, lambda measures: Size(**measures)),
    "hours": (list, lambda ends: Window(*ends)),
    "off": (
        lambda absences: [[day.isoformat() for day in ends] for ends in absences],
        lambda absences: tuple(tuple(map(datetime.date.fromisoformat, ends)) for ends in absences),
    ),
    "zones": (lambda zones: sorted(map(int, zones)), lambda zones: frozenset(map(Zone, zones))),
}


def store_inputs(inputs: Inputs) -> Stored:
    """The map is too large to keep; its digest tells whether it is still the same."""
    return {
        "map": inputs.roads.digest,
        "settings": given_settings(inputs.settings),
        "farms": store_records(inputs.farms),
        "sites": store_records(inputs.sites),
        # Left out if there are none, or the same files would count as changed since release 1.0.
        **({"vehicles": store_records(inputs.vehicles)} if inputs.vehicles else {}),
        **({"calls": store_records(inputs.calls)} if inputs.calls else {}),
        **({"closures": store_records(inputs.closures)} if inputs.closures else {}),
        **({"corridors": store_records(inputs.corridors)} if inputs.corridors else {}),
        **({"orders": store_records(inputs.orders)} if inputs.orders else {}),
        "cases": store_records(inputs.cases),
        "polygons": [[int(zone), shapely.to_wkb(shape, hex=True)] for zone, shape in inputs.polygons],
        "warnings": store_records(inputs.warnings),
    }


def restore_inputs(stored: Stored, roads: RoadSource) -> Inputs:
    return Inputs(
        settings=validate_settings(stored["settings"]),
        roads=roads,
        farms=_restore(Farm, stored["farms"]),
        sites=_restore(Site, stored["sites"]),
        cases=_restore(Case, stored["cases"]),
        polygons=tuple((Zone(zone), shapely.from_wkb(shape)) for zone, shape in stored["polygons"]),
        warnings=_restore(Notice, stored["warnings"]),
        vehicles=_restore(Vehicle, stored.get("vehicles", [])),
        calls=_restore(Call, stored.get("calls", [])),
        closures=_restore(Closure, stored.get("closures", [])),
        corridors=_restore(Corridor, stored.get("corridors", [])),
        orders=_restore(OrderRow, stored.get("orders", [])),
    )


def given_settings(settings: Settings) -> Stored:
    """Defaults stay out, so that a scenario with no date goes on following the calendar."""
    return settings.model_dump(mode="json", exclude_unset=True)


def as_bytes(stored: Stored) -> bytes:
    return json.dumps(stored, separators=(",", ":"), sort_keys=True).encode()


def store_records(records: Iterable[Record]) -> list[Stored]:
    rows = []
    defaults = None
    for record in records:
        defaults = defaults or [(field.name, field.default) for field in dataclasses.fields(record)]
        rows.append(
            {
                name: _CODECS[name][0](value) if name in _CODECS and value is not None else value
                for name, default in defaults
                if (value := getattr(record, name)) != default
            }
        )
    return rows


def _restore(kind: type[Record], rows: list[Stored]) -> tuple[Record, ...]:
    def fields(row: Stored) -> Stored:
        return row | {name: _CODECS[name][1](row[name]) for name in _CODECS if row.get(name) is not None}

    return tuple(kind(**fields(row)) for row in rows)
