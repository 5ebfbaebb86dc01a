"""Each record as a row of its table. The columns are the fields of the table's layout."""

import datetime
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Case, Farm, Position, Site
from epiroute.scenario.model.road_orders import Closure, Corridor
from epiroute.scenario.model.vehicle import Vehicle, Window
from epiroute.zones import Zone

Cells = dict[str, str]
"""By column. Empty cells are left out."""
_MIN_DECIMALS = 6  # With fewer, a reader takes a position for a coarse one.


def farm_row(farm: Farm) -> Cells:
    """A farm with land lies at the point that the reader finds in it."""
    place = {"geometry": farm.land} if farm.land else position_cells(farm.position)
    return cells(
        **_fields(farm, "id", "name"),
        **place,
        **_fields(farm, "species", "animals", "status", "vet", "last_visit", "dairy", "milk_l", "milk_trip"),
        **_fields(farm, "rendering", "disinfect", *CaseDates._fields, "visit_window", "milk_window"),
        **_fields(farm, "max_weight_t", "max_length_m", "address", "phone", "notes"),
    )


def site_row(site: Site) -> Cells:
    return cells(
        **_fields(site, "id", "name", "kind"),
        **position_cells(site.position),
        **_fields(site, "teams", "capacity_l", "designated", "address", "phone", "notes", "language"),
    )


def case_row(case: Case) -> Cells:
    """A row with a day of confirmation would be read as infected, whatever its status."""
    return cells(
        farm_id=case.farm,
        **position_cells(case.position),
        **_fields(case, "reference", "status", "approximate", "resolved"),
        **(CaseDates.of(case)._asdict() if case.draws_zones else {}),
        wildlife=case.wild,
        rounding_m=case.rounding_m or None,
    )


def vehicle_row(vehicle: Vehicle) -> Cells:
    return cells(
        **_fields(vehicle, "id", "site", "capacity", "jobs"),
        **vehicle.size._asdict(),
        hours=vehicle.hours,
        off=[first if first == last else f"{first}..{last}" for first, last in vehicle.off],
        zones=None if len(vehicle.zones) == len(Zone) else vehicle.zones,
        **_fields(vehicle, "phone", "language"),
    )


def order_row(order: OrderRow) -> Cells:
    return cells(
        **_fields(order, "job", "farm", "site", "amount"),
        window=order.windows,
        **_fields(order, "minutes", "due"),
        trip=order.usual_trip,
    )


def call_row(call: Call) -> Cells:
    return cells(**_fields(call, "farm", "kind", "arrive", "leave", "vehicle", "trip", "outcome", "result"))


def closure_row(closure: Closure) -> Cells:
    return cells(
        name=closure.name,
        **{"from": closure.since},
        until=closure.until,
        vehicles="trucks" if closure.trucks_only else "all",
        way=closure.ways,
        geometry=closure.shape,
    )


def corridor_row(corridor: Corridor) -> Cells:
    return cells(name=corridor.name, ref=corridor.number, geometry=corridor.shape)


def position_cells(position: Position | None) -> Cells:
    return {
        column: np.format_float_positional(float(degrees), min_digits=_MIN_DECIMALS)
        for column, degrees in zip(("lon", "lat"), position or (), strict=False)
    }


def cells(**values: Any) -> Cells:
    return {column: text for column, value in values.items() if (text := cell_text(value))}


def _fields(record: object, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}


def cell_text(value: Any) -> str:
    match value:
        case None | False:
            return ""
        case True:
            return "yes"
        case Zone():
            return value.label
        case float():
            return np.format_float_positional(value, trim="-")
        case datetime.datetime():
            return value.isoformat(" ", "minutes")
        case shapely.Geometry():
            return str(shapely.to_wkt(value, rounding_precision=-1))
        case frozenset():
            return _joined(sorted(value))
        case tuple() | list() if not isinstance(value, Window):
            return _joined(value)
    return str(value)


def _joined(values: Iterable[Any]) -> str:
    return ";".join(map(cell_text, values))
