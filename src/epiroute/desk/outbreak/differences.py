"""How one situation differs from another."""

import datetime
from collections.abc import Iterator
from typing import Any, Literal

import shapely
from pydantic import BaseModel, Field
from scipy.spatial import KDTree

from epiroute.desk.outbreak.calls import call_words, identity
from epiroute.desk.outbreak.edits import (
    DATE_FIELDS,
    place_words,
    places_by_id,
    target_words,
    value_in,
    value_words,
)
from epiroute.desk.outbreak.road_orders import closure_words
from epiroute.desk.outbreak.settings import LABELS
from epiroute.errors import counted, listed
from epiroute.scenario import Farm, OrderRow, Scenario, Site
from epiroute.scenario.lifting import Surveillance, too_early
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.vehicle import Size, Vehicle, Window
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
_UNITS = {"l": "(L)", "t": "(t)", "m": "(m)"}
_SAME_PLACE_M = 5
_LEFT = {Zone.QUARANTINE: "standing", Zone.SURVEILLANCE: "surveillance only", Zone.FREE: "lifted"}


class Difference(BaseModel):
    topic: Topic
    id: str = Field(description="Of the farm, site, vehicle, closure or setting; else empty.")
    message: str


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


def lifted_zones(old: Scenario, new: Scenario) -> list[str]:
    """Return a sentence for each way in which the zones shrink. With none, nothing is lifted.

    A day of lifting counts when it is given, even if it lies ahead, and not again when it comes.
    """
    old = old.on(new.settings.date)
    reasons = []
    explained: set[tuple[float, float]] = set()
    surveillance = Surveillance(new)
    for id, place, zone in _liftings_given(old, new):
        day = place.dates.lifted(zone)
        reasons.append(f"The {zone.label} zone of {place_words(new, id)} is lifted from {day}.")
        for review in surveillance.reviews(place):
            if day and review.zone is zone:
                reasons += too_early(new, review, day)[0]
        if day and day <= new.settings.date:
            explained.update(place.centres)
    gone = _centres_gone(old.zones, new.zones)
    inner = _centres_gone(old.zones.around(Zone.QUARANTINE), new.zones.around(Zone.QUARANTINE))
    farm_at = {farm.position: titled(farm) for farm in old.farms if farm.infected}
    for centres, sentence in (
        (gone, "The zones round {} are lifted."),
        (sorted(set(inner) - set(gone)), "The quarantine zone round {} is lifted."),
    ):
        if names := [farm_at.get(c) or f"the case at {_words(c)}" for c in centres if c not in explained]:
            reasons.append(sentence.format(listed(names)))
    for zone in (Zone.QUARANTINE, Zone.SURVEILLANCE):
        before_m = old.zones.radius_m(zone)
        after_m = new.zones.radius_m(zone)
        if after_m < before_m and old.zones.centres:
            reasons.append(
                f"The {zone.label} zone shrinks from {before_m / 1000:g} to {after_m / 1000:g} km."
            )
        before = old.zones.official.get(zone)
        after = new.zones.official.get(zone)
        if before and not (after and (shapely.equals_exact(before, after) or after.covers(before))):
            reasons.append(f"Part of the official {zone.label} zone is lifted.")
    if reasons and (lower := sum(farm.zone > new.farm_by_id.get(farm.id, farm).zone for farm in old.farms)):
        reasons.append(f"That puts {counted(lower, 'farm')} in a zone of lower risk.")
    return reasons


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


def _liftings_given(old: Scenario, new: Scenario) -> Iterator[tuple[str, InfectedPlace, Zone]]:
    """Yield each standing zone that has got a day of lifting, or an earlier one."""
    for id, place in places_by_id(new).items():
        before = places_by_id(old).get(id)
        for zone in (Zone.QUARANTINE, Zone.SURVEILLANCE):
            day = place.dates.lifted(zone)
            if day and before and before.zone >= zone and day < (before.dates.lifted(zone) or day.max):
                yield id, place, zone


def _centres_gone(old: Zones, new: Zones) -> list[tuple[float, float]]:
    if not (old.centres and new.centres):
        return list(old.centres)
    apart_m, _ = KDTree(new.centres_xyz).query(old.centres_xyz)
    return [centre for centre, m in zip(old.centres, apart_m, strict=True) if m > _SAME_PLACE_M]


def _of_farms(old: Scenario, new: Scenario) -> _Found:
    for farm in new.farms:
        if (before := old.farm_by_id.get(farm.id)) is None:
            yield "new-farm", farm.id, f"{titled(farm)} is new."
            if farm.status:
                yield "status", farm.id, f"{titled(farm)}: new, and {farm.status}."
        elif before != farm:
            if before.status != farm.status:
                was = value_words("status", before.status)
                now = value_words("status", farm.status)
                yield "status", farm.id, f"{titled(farm)}: {was} → {now}."
            if before.zone != farm.zone:
                yield "zone", farm.id, f"{titled(farm)}: {before.zone.label} → {farm.zone.label} zone."
            if changes := _changed_fields(before, farm, _FARM_FIELDS):
                yield "farm", farm.id, f"{titled(farm)}: {changes}."
    for farm in old.farms:
        if farm.id not in new.farm_by_id:
            yield "removed-farm", farm.id, f"{titled(farm)}{farm.status and f' ({farm.status})'} is gone."


def _of_cases(old: Scenario, new: Scenario) -> _Found:
    for one, other, verb in ((new, old, "new"), (old, new, "gone")):
        at_farms = {farm.position for farm in one.farms if farm.infected}
        still_known = {centre for place in other.infected_places for centre in place.centres}
        for centre in _centres_gone(one.zones, other.zones):
            if centre not in at_farms and centre not in still_known:
                yield "case", "", f"The infected place at {_words(centre)} is {verb}."
    if old.zones.polygons != new.zones.polygons:
        yield "case", "", "The official zones have changed."


def _of_dates(old: Scenario, new: Scenario) -> _Found:
    for id, place in places_by_id(new).items():
        if (before := places_by_id(old).get(id)) is None:
            continue
        for kind in DATE_FIELDS:
            was, now = (value_words(kind, value_in(each, (kind, id))) for each in (old, new))
            if was != now:
                yield "dates", id, f"{target_words(new, (kind, id))}: {was} → {now}."
        if before.zone != place.zone:
            yield (
                "dates",
                id,
                f"The zones of {place_words(new, id)}: {_LEFT[before.zone]} → {_LEFT[place.zone]}.",
            )


def _of_sites(old: Scenario, new: Scenario) -> _Found:
    for id in {**old.site_by_id, **new.site_by_id}:
        before = old.site_by_id.get(id)
        after = new.site_by_id.get(id)
        if before and after:
            if changes := _changed_fields(before, after, _SITE_FIELDS):
                yield "site", id, f"{titled(after)}: {changes}."
        elif site := before or after:
            yield "site", id, f"{titled(site)} ({site.kind}) is {'new' if after else 'gone'}."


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
            yield "vehicle", id, f"Vehicle {id}: {'; '.join(filter(None, changes))}."
        elif before != after and (vehicle := before or after):
            yield "vehicle", id, f"Vehicle {id} of {vehicle.site} is {'new' if after else 'gone'}."


def _of_orders(old: Scenario, new: Scenario) -> _Found:
    earlier, later = ({(row.job, row.farm): row for row in each.orders} for each in (old, new))
    for job, farm in earlier | later:
        before = earlier.get((job, farm))
        after = later.get((job, farm))
        if before and after and before != after:
            yield (
                "order",
                farm,
                f"Order for {job} at {farm}: {_changed_fields(before, after, _ORDER_FIELDS)}.",
            )
        elif before != after:
            yield "order", farm, f"The order for {job} at {farm} is {'new' if after else 'gone'}."


def _of_calls(old: Scenario, new: Scenario) -> _Found:
    for one, other, verb in ((new, old, "Recorded"), (old, new, "No longer on record")):
        known = set(other.calls)
        renewed = set(map(identity, new.calls)) if one is old else set()
        for call in one.calls:
            if call not in known and identity(call) not in renewed:
                yield "call", call.farm, f"{verb}: {call_words(one, call)}."


def _of_road_orders(old: Scenario, new: Scenario) -> _Found:
    for name in old.closure_by_name | new.closure_by_name:
        before = old.closure_by_name.get(name)
        after = new.closure_by_name.get(name)
        if before != after:
            was, now = (closure_words(each) if each else "none" for each in (before, after))
            yield "closure", name, f"Closure {name}: {was} → {now}."
    for one, other, verb in ((new, old, "new"), (old, new, "gone")):
        if changed := sorted({corridor.name for corridor in set(one.corridors) - set(other.corridors)}):
            yield "corridor", "", f"Designated routes that are {verb}: {listed(changed)}."


def _of_settings(old: Scenario, new: Scenario) -> _Found:
    before, after = (_flat(scenario.settings.model_dump(mode="json")) for scenario in (old, new))
    for key in {**before, **after}:
        if before.get(key) != after.get(key):
            was = value_words("setting", before.get(key))
            now = value_words("setting", after.get(key))
            yield "setting", key, f"{LABELS.get(key, key)}: {was} → {now}."
    for name in sorted(old.settings.jobs.keys() ^ new.settings.jobs.keys()):
        yield (
            "setting",
            f"jobs.{name}",
            f"The job {name} is {'new' if name in new.settings.jobs else 'gone'}.",
        )
    if old.roads.digest != new.roads.digest:
        yield "map", "", "The road map has changed."


def _flat(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in table.items():
        flat |= _flat(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return flat


def _changed_fields(before: _Record, after: _Record, names: tuple[str, ...]) -> str:
    return "; ".join(
        f"{_field_words(name)} {_words(was)} → {_words(now)}"
        for name in names
        if (was := getattr(before, name)) != (now := getattr(after, name))
    )


def _field_words(name: str) -> str:
    return " ".join(_UNITS.get(word, word) for word in name.split("_"))


def _words(value: object) -> str:
    match value:
        case Window():
            return str(value)
        case bool():
            return "yes" if value else "no"
        case datetime.datetime():
            return f"{value:%Y-%m-%d %H:%M}"
        case Zone():
            return value.label
        case (datetime.date() as first, datetime.date() as last):
            return str(first) if first == last else f"{first}..{last}"
        case (float() | int() as lon, float() | int() as lat):
            return f"{lon:.5f}, {lat:.5f}"
        case tuple() | frozenset():
            return ", ".join(map(_words, sorted(value))) or "none"
    return f"{value:,.10g}" if isinstance(value, float) else str(value or "none")
