"""How one situation differs from another."""

import datetime
from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, Field
from scipy.spatial import KDTree

from epiroute.desk.outbreak.calls import call_words, identity
from epiroute.desk.outbreak.edits import (
    DATE_FIELDS,
    from_to,
    place_words,
    places_by_id,
    statement,
    target_words,
    value_in,
    value_words,
)
from epiroute.desk.outbreak.road_orders import closure_words
from epiroute.desk.outbreak.settings import LABELS
from epiroute.desk.outbreak.tables import one_cell
from epiroute.desk.outbreak.terms import FIELDS, NONE, STATUSES, ZONES, yes_or_no
from epiroute.desk.texts import Told
from epiroute.scenario import Farm, OrderRow, Scenario, Site
from epiroute.scenario.model.vehicle import Size, Vehicle, Window
from epiroute.text import N_
from epiroute.text.worded import as_text, joined, listing, number_words, term, worded
from epiroute.transports.outcome import titled
from epiroute.zones import Zone, Zones

Topic = Literal[
    "status",
    "zone",
    "new-farm",
    "removed-farm",
    "farm",
    "case",
    "dates",
    "site",
    "vehicle",
    "order",
    "call",
    "closure",
    "corridor",
    "setting",
    "map",
]
_FARM_FIELDS = (
    *("name", "position", "species", "vet", "last_visit"),
    *("dairy", "milk_l", "milk_trip", "rendering", "disinfect", "address", "phone", "notes"),
    *("visit_window", "milk_window", "max_weight_t", "max_length_m", "animals"),
)
_SITE_FIELDS = (
    "name",
    "kind",
    "position",
    "teams",
    "capacity_l",
    "designated",
    "address",
    "phone",
    "notes",
    "language",
)
_VEHICLE_FIELDS = ("site", "capacity", "hours", "off", "zones", "phone", "language", "jobs")
_ORDER_FIELDS = ("site", "amount", "windows", "minutes", "due", "usual_trip")
_SAME_PLACE_M = 5
_LEFT = {
    Zone.QUARANTINE: term("a case's zones are", "standing"),
    Zone.SURVEILLANCE: term("a case's zones are", "surveillance only"),
    Zone.FREE: term("a case's zones are", "lifted"),
}


class Difference(BaseModel):
    topic: Topic
    id: str = Field(description="Of the farm, site, vehicle, closure or setting; else empty.")
    message: Told


def differences(old: Scenario, new: Scenario) -> list[Difference]:
    return [
        Difference(topic=topic, id=id, message=message)
        for found in (
            _of_farms,
            _of_cases,
            _of_dates,
            _of_sites,
            _of_vehicles,
            _of_orders,
            _of_calls,
            _of_road_orders,
            _of_settings,
        )
        for topic, id, message in found(old, new)
    ]


def newly_infected(old: Scenario, new: Scenario) -> list[str]:
    """Return the farms that have zones now, and had none or only those of an earlier infection."""
    before = places_by_id(old)
    return [
        place.farm
        for place in new.infected_places
        if place.farm and place.zone > (before[place.farm].zone if place.farm in before else Zone.FREE)
    ]


_Found = Iterator[tuple[Topic, str, str]]
_Record = Farm | Site | Vehicle | Size | OrderRow


def centres_gone(old: Zones, new: Zones) -> list[tuple[float, float]]:
    if not (old.centres and new.centres):
        return list(old.centres)
    apart_m, _ = KDTree(new.centres_xyz).query(old.centres_xyz)
    return [centre for centre, m in zip(old.centres, apart_m, strict=True) if m > _SAME_PLACE_M]


def _of_farms(old: Scenario, new: Scenario) -> _Found:
    for farm in new.farms:
        if (before := old.farm_by_id.get(farm.id)) is None:
            yield "new-farm", farm.id, worded("{name} is new.", name=titled(farm))
            if farm.status:
                yield (
                    "status",
                    farm.id,
                    worded("{farm}: new, and {status}.", farm=titled(farm), status=STATUSES[farm.status]),
                )
        elif before != farm:
            if before.status != farm.status:
                was = value_words("status", before.status)
                now = value_words("status", farm.status)
                yield "status", farm.id, statement(titled(farm), from_to(was, now))
            if before.zone != farm.zone:
                zones = {"was": ZONES[before.zone], "now": ZONES[farm.zone]}
                yield "zone", farm.id, worded("{farm}: {was} → {now} zone.", farm=titled(farm), **zones)
            if changes := _changed_fields(before, farm, _FARM_FIELDS):
                yield "farm", farm.id, statement(titled(farm), changes)
    for farm in old.farms:
        if farm.id not in new.farm_by_id:
            name = (
                joined("", [titled(farm), " (", STATUSES[farm.status], ")"]) if farm.status else titled(farm)
            )
            yield "removed-farm", farm.id, worded("{name} is gone.", name=name)


def _of_cases(old: Scenario, new: Scenario) -> _Found:
    for one, other, message in (
        (new, old, N_("The infected place at {position} is new.")),
        (old, new, N_("The infected place at {position} is gone.")),
    ):
        at_farms = {farm.position for farm in one.farms if farm.infected}
        still_known = {centre for place in other.infected_places for centre in place.centres}
        for centre in centres_gone(one.zones, other.zones):
            if centre not in at_farms and centre not in still_known:
                yield "case", "", worded(message, position=one_cell(list(centre)))
    if old.zones.polygons != new.zones.polygons:
        yield "case", "", worded("The official zones have changed.")


def _of_dates(old: Scenario, new: Scenario) -> _Found:
    for id, place in places_by_id(new).items():
        if (before := places_by_id(old).get(id)) is None:
            continue
        for kind in DATE_FIELDS:
            was, now = (value_words(kind, value_in(each, (kind, id))) for each in (old, new))
            if was != now:
                yield "dates", id, statement(target_words(new, (kind, id)), from_to(was, now))
        if before.zone != place.zone:
            subject = worded("The zones of {place}", place=place_words(new, id))
            yield "dates", id, statement(subject, from_to(_LEFT[before.zone], _LEFT[place.zone]))


def _of_sites(old: Scenario, new: Scenario) -> _Found:
    for id in {**old.site_by_id, **new.site_by_id}:
        before = old.site_by_id.get(id)
        after = new.site_by_id.get(id)
        if before and after:
            if changes := _changed_fields(before, after, _SITE_FIELDS):
                yield "site", id, statement(titled(after), changes)
        elif site := before or after:
            message = N_("{name} is new.") if after else N_("{name} is gone.")
            yield "site", id, worded(message, name=f"{titled(site)} ({site.kind})")


def _of_vehicles(old: Scenario, new: Scenario) -> _Found:
    earlier, later = ({vehicle.id: vehicle for vehicle in each.vehicles} for each in (old, new))
    for id in earlier | later:
        before = earlier.get(id)
        after = later.get(id)
        if before and after and before != after:
            changes = (
                _changed_fields(before, after, _VEHICLE_FIELDS),
                _changed_fields(before.size, after.size, Size._fields),
            )
            yield "vehicle", id, statement(target_words(new, ("vehicle", id)), joined("; ", changes))
        elif before != after and (vehicle := before or after):
            message = N_("Vehicle {id} of {site} is new.") if after else N_("Vehicle {id} of {site} is gone.")
            yield "vehicle", id, worded(message, id=id, site=vehicle.site)


def _of_orders(old: Scenario, new: Scenario) -> _Found:
    earlier, later = ({(row.job, row.farm): row for row in each.orders} for each in (old, new))
    for job, farm in earlier | later:
        before = earlier.get((job, farm))
        after = later.get((job, farm))
        if before and after and before != after:
            subject = worded("Order for {job} at {farm}", job=job, farm=farm)
            yield "order", farm, statement(subject, _changed_fields(before, after, _ORDER_FIELDS))
        elif after and not before:
            yield "order", farm, worded("The order for {job} at {farm} is new.", job=job, farm=farm)
        elif before and not after:
            yield "order", farm, worded("The order for {job} at {farm} is gone.", job=job, farm=farm)


def _of_calls(old: Scenario, new: Scenario) -> _Found:
    for one, other, message in (
        (new, old, N_("Recorded: {call}.")),
        (old, new, N_("No longer on record: {call}.")),
    ):
        known = set(other.calls)
        renewed = set(map(identity, new.calls)) if one is old else set()
        for call in one.calls:
            if call not in known and identity(call) not in renewed:
                yield "call", call.farm, worded(message, call=call_words(one, call))


def _of_road_orders(old: Scenario, new: Scenario) -> _Found:
    for name in old.closure_by_name | new.closure_by_name:
        before = old.closure_by_name.get(name)
        after = new.closure_by_name.get(name)
        if before != after:
            was, now = (closure_words(each) if each else NONE for each in (before, after))
            yield "closure", name, statement(target_words(new, ("closure", name)), from_to(was, now))
    for one, other, message in (
        (new, old, N_("Designated routes that are new: {names}.")),
        (old, new, N_("Designated routes that are gone: {names}.")),
    ):
        if changed := sorted({corridor.name for corridor in set(one.corridors) - set(other.corridors)}):
            yield "corridor", "", worded(message, names=listing(changed))


def _of_settings(old: Scenario, new: Scenario) -> _Found:
    before, after = (_flat(scenario.settings.model_dump(mode="json")) for scenario in (old, new))
    for key in {**before, **after}:
        if before.get(key) != after.get(key):
            was = value_words("setting", before.get(key))
            now = value_words("setting", after.get(key))
            yield "setting", key, statement(LABELS.get(key, key), from_to(was, now))
    for name in sorted(old.settings.jobs.keys() ^ new.settings.jobs.keys()):
        message = N_("The job {name} is new.") if name in new.settings.jobs else N_("The job {name} is gone.")
        yield "setting", f"jobs.{name}", worded(message, name=name)
    if old.roads.digest != new.roads.digest:
        yield "map", "", worded("The road map has changed.")


def _flat(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in table.items():
        flat |= _flat(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return flat


def _changed_fields(before: _Record, after: _Record, names: tuple[str, ...]) -> str:
    values = ((name, getattr(before, name), getattr(after, name)) for name in names)
    changes = (
        joined(" ", [FIELDS[name], from_to(_words(was), _words(now))])
        for name, was, now in values
        if was != now
    )
    return joined("; ", changes)


def _words(value: object) -> str:
    match value:
        case Window():
            return str(value)
        case bool():
            return yes_or_no(value)
        case datetime.date():
            return as_text(value)
        case Zone():
            return ZONES[value]
        case (datetime.date() as first, datetime.date() as last):
            return as_text(first) if first == last else joined("..", map(as_text, (first, last)))
        case (float() | int() as lon, float() | int() as lat):
            return f"{lon:.5f}, {lat:.5f}"
        case tuple() | frozenset():
            return joined(", ", map(_words, sorted(value))) or NONE
    return number_words(value) if isinstance(value, float) else str(value or "") or NONE
