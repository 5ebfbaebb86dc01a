"""The lines of text that are digested into a situation's fingerprint.

Stored plans hold the fingerprint, so this text must stay as it is. Whatever a later release adds goes in
only where it differs from its default. Names, contact details and the order of rows make no difference.
"""

import datetime
import hashlib
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any

import numpy as np
import shapely

from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.job import ANIMALS, Job
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Case, Farm, Position, Site
from epiroute.scenario.model.road_orders import Closure, Corridor
from epiroute.scenario.model.settings import RoadSource, Settings
from epiroute.scenario.model.vehicle import Vehicle, Window
from epiroute.zones import Zones

_STEPS_PER_DEGREE = 1e7
_NOT_FOR_PLANNING = (
    "crisis_phone",
    "timezone",
    "language",
    "paper",
    "units",
    "biosecurity.carry_hours",
    "zones.quarantine_days",
    "zones.surveillance_days",
)


def first_lines(
    roads: RoadSource, settings: Settings, farms: Sequence[Farm], sites: Sequence[Site], zones: Zones
) -> list[str]:
    """Return the lines that release 1.0 knew."""
    return [
        roads.digest,
        *setting_lines(settings),
        *sorted(map(_farm_line, farms)),
        *sorted(map(_site_line, sites)),
        *zone_lines(zones),
    ]


def setting_lines(settings: Settings) -> list[str]:
    given = settings.spelled_out()
    usual = type(settings)().spelled_out()
    for name in _NOT_FOR_PLANNING:
        del given[name]
    chosen = {name: value for name, value in given.items() if name == "date" or value != usual.get(name)}
    return sorted(f"setting {name} {_text(value)}" for name, value in chosen.items())


def zone_lines(zones: Zones) -> list[str]:
    return [
        *sorted({f"centre {_place(centre)}" for centre in zones.centres}),
        *sorted({f"past quarantine {_place(centre)}" for centre in zones.past_quarantine}),
        *sorted({f"{zone.label} {_outline(shape)}" for zone, shape in zones.polygons}),
    ]


def later_lines(farms: Sequence[Farm], cases: Sequence[Case]) -> list[str]:
    """Return what changes a plan today, and made no difference to release 1.0."""
    at_no_farm = [
        case for case in cases if case.draws_zones and (case.wild or case.approximate) and not case.farm
    ]
    sharing = {source for farm in farms for source in farm.yard_shared_with}
    return [
        *sorted(
            {f"yard at {_place(case.position)}" for case in cases if case.is_exact and case.farm in sharing}
        ),
        *sorted(f"visited before its zone\t{farm.id}" for farm in farms if farm.visited_before_zone),
        *sorted({f"no gate at {_place(case.position)}" for case in at_no_farm}),
    ]


def lifting_lines(farms: Sequence[Farm], is_cleaned: Callable[[Farm], bool]) -> list[str]:
    return sorted(f"cleaned\t{farm.id}\t{farm.zones_lifted}" for farm in farms if is_cleaned(farm))


def job_lines(
    settings: Settings, jobs: Mapping[str, Job], rows: Sequence[OrderRow], sites: Sequence[Site]
) -> list[str]:
    """Return the further jobs and the orders, with what they take from the farms' animals and dates."""
    lines = [
        f"job\t{name}\t{key}\t{_text(sorted(value.items()) if isinstance(value, dict) else value)}"
        for name, keys in settings.jobs.items()
        for key, value in {"name": name, **keys.given()}.items()
    ]
    for row in rows:
        cells = (row.job, row.farm, row.site, row.amount, _windows(row.windows), row.minutes, row.due)
        lines.append("\t".join(["order", *map(_text, cells), row.usual_trip]))
    lines += [
        f"work\t{name}\t{farm}\t{_text(order.amount)}\t{_text(order.due)}"
        for name, job in jobs.items()
        for farm, order in job.orders.items()
        if order.due or (order.amount and job.unit == ANIMALS)
    ]
    return sorted([*lines, *(f"designated\t{site.id}" for site in sites if site.designated)])


def fleet_lines(farms: Sequence[Farm], vehicles: Sequence[Vehicle]) -> list[str]:
    """Return the listed vehicles, and the farms' limits on them."""
    limits = (
        (
            farm.id,
            _windows(farm.visit_window),
            _windows(farm.milk_window),
            farm.max_weight_t,
            farm.max_length_m,
        )
        for farm in farms
        if farm.visit_window or farm.milk_window or farm.max_weight_t or farm.max_length_m
    )
    return sorted(
        [*("\t".join(["limits", *map(_text, each)]) for each in limits), *map(_vehicle_line, vehicles)]
    )


def call_lines(calls: Sequence[Call]) -> list[str]:
    cells = attrgetter("farm", "arrive", "vehicle", "trip", "kind", "leave", "outcome", "result")
    return sorted("\t".join(["call", *map(_text, cells(call))]) for call in calls)


def road_order_lines(closures: Sequence[Closure], corridors: Sequence[Corridor]) -> list[str]:
    lines = {
        f"corridor\t{_drawn(each.shape)}\t{''.join(each.number.casefold().split())}" for each in corridors
    }
    for each in closures:
        cells = (_drawn(each.shape), sorted(each.ways), each.since, each.until, each.trucks_only)
        lines.add("\t".join(["closure", *map(_text, cells)]))
    return sorted(lines)


def _drawn(shape: shapely.Geometry | None) -> str:
    """A ring closes other roads as a line than as a polygon. One part and a set of one part are the same."""
    parts = shapely.get_parts(shape)
    return " ".join(sorted(f"{part.geom_type} {_outline(part)}" for part in parts))


def _windows(windows: Sequence[Window]) -> str:
    return ";".join(map(str, sorted(windows)))


def _vehicle_line(vehicle: Vehicle) -> str:
    off = ";".join(f"{first}..{last}" for first, last in sorted(vehicle.off))
    zones = ";".join(zone.label for zone in sorted(vehicle.zones))
    cells = (vehicle.id, vehicle.site, vehicle.capacity, *vehicle.size, vehicle.hours, off, zones)
    return "\t".join(["vehicle", *map(_text, cells), *sorted(vehicle.jobs)])


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return f"{value:.9g}" if isinstance(value, int | float) else str(value)


def _place(position: Position | None) -> str:
    if position is None:
        return ""
    return f"{round(position[0] * _STEPS_PER_DEGREE)} {round(position[1] * _STEPS_PER_DEGREE)}"


def _outline(shape: shapely.Geometry) -> str:
    corners = shapely.get_coordinates(shapely.normalize(shape))
    return hashlib.sha256(np.rint(corners * _STEPS_PER_DEGREE).astype("<i8").tobytes()).hexdigest()


def _farm_line(farm: Farm) -> str:
    return (
        f"farm\t{farm.id}\t{_place(farm.position)}\t{';'.join(sorted(farm.species))}\t{farm.status}\t"
        f"{farm.vet}\t{farm.last_visit or ''}\t{farm.dairy}\t{_text(farm.milk_l)}\t{farm.milk_trip}\t"
        f"{farm.rendering}\t{farm.disinfect}"
    )


def _site_line(site: Site) -> str:
    return f"site\t{site.id}\t{site.kind}\t{_place(site.position)}\t{site.teams}\t{_text(site.capacity_l)}"
