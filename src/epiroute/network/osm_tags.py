"""What OpenStreetMap's tags mean for a car and for a truck."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from math import inf

from epiroute.network import osm_values
from epiroute.network.rules import CLASS_KMH, RESTRICTED_CLASSES, Access, RoadRules

Tags = Mapping[str, str]

# Most specific first. A sign that bans cars bans trucks too, so `motorcar` speaks for both.
CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
TRUCK_KEYS = ("hgv", *CAR_KEYS)
KEY_STEMS = (
    *TRUCK_KEYS,
    *("highway", "route", "ferry", "duration", "area", "oneway", "junction", "tunnel", "impassable"),
    *("maxspeed", "maxweight", "maxweightrating", "maxheight"),
)
"""Every key that `TagReader.road` reads is one of these, or one of these with a colon and more."""

_ACCESS = {
    **dict.fromkeys(("yes", "permissive", "designated", "official", "public"), Access.PUBLIC),
    **dict.fromkeys(("discouraged", "unsuitable"), Access.PUBLIC),
    **dict.fromkeys(("private", "destination", "agricultural", "forestry", "delivery"), Access.RESTRICTED),
    **dict.fromkeys(("customers", "customer", "permit", "residents", "restricted"), Access.RESTRICTED),
    **dict.fromkeys(("no", "emergency", "psv", "bus", "taxi", "military"), Access.CLOSED),
}
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),  # Its direction changes by the hour.
}
_OPEN_BARRIERS = {
    *("no", "cattle_grid", "entrance", "arch", "sally_port", "coupure", "height_restrictor", "kerb"),
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "sliding_beam"),
    *("toll_booth", "border_control", "checkpoint"),
}
_DIRECTIONS = ("forward", "backward")
_WEIGHT_KEYS = ("maxweight", "maxweight:hgv", "maxweightrating", "maxweightrating:hgv")
_CALLERS_EXEMPT = re.compile(r"(?:none|no)\s*@[^;]*(?:destination|delivery|agricultural)")
_ABOVE_WEIGHT = re.compile(r"(\w+)\s*@\s*\(?\s*weight(?:rating)?\s*>=?\s*([\d.,]+\s*[a-z]*)\s*\)?\s*(?:;|$)")


class TagReader:
    """Turns tags into rules, and keeps count of the values that it could not read."""

    def __init__(self) -> None:
        self.unread: Counter[str] = Counter()

    def road(self, tags: Tags) -> RoadRules | None:
        """Return a way's rules, or None if neither a car nor a truck may ever use it."""
        road_class = "ferry" if tags.get("route") == "ferry" else tags.get("highway")
        if road_class not in CLASS_KMH or "yes" in (tags.get("area"), tags.get("impassable")):
            return None
        rules = self._limits(tags)._replace(
            road_class=road_class,
            car=self._road_access(tags, road_class, CAR_KEYS),
            truck=self._road_access(tags, road_class, TRUCK_KEYS),
            car_max_kmh=self._lowest_each_way(tags, ("maxspeed",), osm_values.speed_kmh),
            truck_max_kmh=self._lowest_each_way(tags, ("maxspeed", "maxspeed:hgv"), osm_values.speed_kmh),
            tunnel=tags.get("tunnel", "no") not in ("no", "building_passage"),
            roundabout=_is_roundabout(tags),
        )
        return rules if any(rules.car + rules.truck) else None

    def barrier(self, tags: Tags) -> RoadRules | None:
        """Return the rules for passing a node, or None if everything passes."""
        kind = tags.get("barrier", "no")
        usual = Access.PUBLIC if kind in _OPEN_BARRIERS or tags.get("bollard") == "rising" else Access.CLOSED
        if tags.get("bollard") == "rising" or tags.get("locked") == "yes":
            usual = min(usual, Access.RESTRICTED)
        car, truck = (self._access(tags, keys, "", usual) for keys in (CAR_KEYS, TRUCK_KEYS))
        rules = self._limits(tags)
        if kind == "height_restrictor" and rules.max_height_m == inf and "hgv" not in tags:
            truck = Access.CLOSED
        rules = rules._replace(car=(car, car), truck=(truck, truck))
        return None if rules == RoadRules() else rules

    def ferry_hours(self, tags: Tags) -> float | None:
        return self._read(tags, "duration", osm_values.duration_hours)

    def _road_access(self, tags: Tags, road_class: str, keys: tuple[str, ...]) -> tuple[Access, Access]:
        usual, most = Access.PUBLIC, Access.PUBLIC
        if road_class in RESTRICTED_CLASSES:
            most = Access.RESTRICTED
        elif road_class == "ferry" and tags.get("ferry") not in CLASS_KMH:
            # Most ferries carry people only, so one must say that it takes vehicles.
            usual = Access.CLOSED
            most = Access.PUBLIC if any(key in tags for key in keys[:-1]) else Access.CLOSED
        along, against = (
            min(most, self._access(tags, keys, direction, usual)) if is_open else Access.CLOSED
            for direction, is_open in zip(_DIRECTIONS, self._open_directions(tags, keys), strict=True)
        )
        return along, against

    def _access(self, tags: Tags, keys: tuple[str, ...], direction: str, usual: Access) -> Access:
        for key in (variant for stem in keys for variant in (f"{stem}:{direction}", stem)):
            if key in tags:
                known = [_ACCESS[word] for word in re.split(r"\s*[;,]\s*", tags[key]) if word in _ACCESS]
                if known:
                    return max(known)
                self.unread[f"{key}={tags[key]}"] += 1
        return usual

    def _open_directions(self, tags: Tags, keys: tuple[str, ...]) -> tuple[bool, bool]:
        for key in (*(f"oneway:{vehicle}" for vehicle in keys), "oneway"):
            if tags.get(key) in _ONEWAY:
                return _ONEWAY[tags[key]]
            if key in tags:
                self.unread[f"{key}={tags[key]}"] += 1
        return True, not (_is_roundabout(tags) or tags.get("highway") == "motorway")

    def _limits(self, tags: Tags) -> RoadRules:
        waived = tuple(key for key in _WEIGHT_KEYS if _exempts_callers(tags, key))
        strict = tuple(key for key in _WEIGHT_KEYS if key not in waived)
        weight_t = self._lowest_each_way(tags, strict, osm_values.weight_t)
        through_t = self._lowest_each_way(tags, waived, osm_values.weight_t)
        for key in TRUCK_KEYS:
            for word, weight in _ABOVE_WEIGHT.findall(tags.get(f"{key}:conditional", "")):
                limit_t = osm_values.weight_t(weight.strip()) or inf
                if _ACCESS.get(word) is Access.CLOSED:
                    weight_t = min(weight_t[0], limit_t), min(weight_t[1], limit_t)
                elif _ACCESS.get(word) is Access.RESTRICTED:
                    through_t = min(through_t[0], limit_t), min(through_t[1], limit_t)
        heights_m = self._lowest_each_way(tags, ("maxheight", "maxheight:physical"), osm_values.height_m)
        return RoadRules(max_weight_t=weight_t, through_weight_t=through_t, max_height_m=min(heights_m))

    def _lowest_each_way(
        self, tags: Tags, keys: tuple[str, ...], read: Callable[[str], float | None]
    ) -> tuple[float, float]:
        along = against = inf
        for key in keys:
            both = self._read(tags, key, read) or inf
            along = min(along, self._read(tags, f"{key}:forward", read) or both)
            against = min(against, self._read(tags, f"{key}:backward", read) or both)
        return along, against

    def _read(self, tags: Tags, key: str, read: Callable[[str], float | None]) -> float | None:
        if key not in tags:
            return None
        value = read(tags[key])
        if value is None:
            self.unread[f"{key}={tags[key]}"] += 1
        return value


def turn_rule(tags: Tags, vehicle_keys: tuple[str, ...]) -> str | None:
    """Return the value of a restriction relation, such as no_left_turn, if it binds this vehicle."""
    # Unlike on a road, `motorcar` on a turn sign singles out cars.
    names = [key for key in vehicle_keys if key != "motorcar" or "hgv" not in vehicle_keys]
    if not set(names).isdisjoint(re.split(r"\s*;\s*", tags.get("except", ""))):
        return None
    if tags["type"] not in ("restriction", *(f"restriction:{name}" for name in names)):
        return None
    keys = (*(f"restriction:{name}" for name in names), "restriction")
    rule = next((tags[key] for key in keys if key in tags), "")
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else None


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _exempts_callers(tags: Tags, key: str) -> bool:
    conditions = (tags.get(f"{key}{part}:conditional", "") for part in ("", ":forward", ":backward"))
    return tags.get(f"{key}:destination") == "none" or any(map(_CALLERS_EXEMPT.search, conditions))
