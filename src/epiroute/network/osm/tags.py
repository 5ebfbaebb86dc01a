"""What OpenStreetMap's tags mean for a car and for a truck."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from math import inf

from epiroute.network.graph.rules import CLASS_KMH, RESTRICTED_CLASSES, Access, RoadRules
from epiroute.network.osm import values as osm_values

Tags = Mapping[str, str]

# Most specific first. A sign that bans cars bans trucks too, so `motorcar` speaks for both.
CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
TRUCK_KEYS = ("hgv", *CAR_KEYS)
RULE_TAG = (
    rf"(?:{'|'.join(TRUCK_KEYS)}|highway|route|ferry|duration|area|oneway|junction|tunnel|impassable|goods"
    r"|max(?:speed|height|width|(?:gc)?weight(?:rating)?))(?::[^=,]*)?=[^,]*|smoothness=impassable"
)
"""Matches every `key=value` that `TagReader.road` heeds, in a list with commas between them."""

_ACCESS = {
    **dict.fromkeys(("yes", "permissive", "designated", "official", "public"), Access.PUBLIC),
    **dict.fromkeys(("discouraged", "unsuitable"), Access.PUBLIC),
    **dict.fromkeys(("private", "destination", "agricultural", "forestry", "delivery"), Access.RESTRICTED),
    **dict.fromkeys(("customers", "customer", "permit", "residents", "restricted"), Access.RESTRICTED),
    **dict.fromkeys(("permits", "permit_holder", "residential", "local", "employees"), Access.RESTRICTED),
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
# No vehicle fits past these, so their plain `access` tag is meant for people on foot.
_FIXED_BARRIERS = {
    *("stile", "horse_stile", "kissing_gate", "turnstile", "full-height_turnstile"),
    *("cycle_barrier", "motorcycle_barrier", "block", "jersey_barrier"),
}
_BARS_A_GATEWAY = {"bollard", "block", "jersey_barrier", "chain"}
_DIRECTIONS = ("forward", "backward")
_WEIGHT_STEMS = ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating", "maxweight:unladen")
_HEIGHT_KEYS = ("maxheight", "maxheight:physical", "maxheight:hgv")
_CAR_WIDTH_M = 1.8
_TRUCK_WIDTH_M = 2.5
_CALLERS = "(?:destination|delivery|agricultural)"
_CALLERS_EXEMPT = re.compile(rf"(?:none|no)\s*@[^;]*{_CALLERS}")
_CALLERS_ADMITTED = re.compile(rf"(?:yes|{_CALLERS})\s*@\s*\(?\s*{_CALLERS}\s*\)?\s*(?:;|$)")
_ABOVE_WEIGHT = re.compile(
    r"(\w+)\s*@\s*\(?\s*(?:max)?weight(?:rating)?\s*>=?\s*([\d.,]+\s*[a-z]*)\s*\)?\s*(?:;|$)"
)


class TagReader:
    """Turns tags into rules, and keeps count of the values that it could not read."""

    def __init__(self) -> None:
        self.unread: Counter[str] = Counter()

    def road(self, tags: Tags) -> RoadRules | None:
        """Return a way's rules, or None if neither a car nor a truck may ever use it."""
        road_class = "ferry" if tags.get("route") == "ferry" else tags.get("highway")
        if road_class not in CLASS_KMH or "yes" in (tags.get("area"), tags.get("impassable")):
            return None
        if tags.get("smoothness") == "impassable":
            return None
        rules = self._limits(tags)._replace(
            road_class=road_class,
            car=self._road_access(tags, road_class, CAR_KEYS),
            truck=self._road_access(tags, road_class, TRUCK_KEYS),
            car_max_kmh=self._lowest_each_way(tags, ("maxspeed",), osm_values.speed_kmh),
            truck_max_kmh=self._truck_max_kmh(tags),
            tunnel=tags.get("tunnel", "no") not in ("no", "building_passage"),
            roundabout=_is_roundabout(tags),
        )
        return rules if any(rules.car + rules.truck) else None

    def barrier(self, tags: Tags) -> RoadRules | None:
        """Return the rules for passing a node, or None if everything passes."""
        kinds = set(_words(tags.get("barrier", "no")))
        is_open = bool(kinds & _OPEN_BARRIERS) and not kinds & _BARS_A_GATEWAY
        usual = Access.PUBLIC if is_open else Access.CLOSED
        if tags.get("bollard") == "rising":
            usual = Access.RESTRICTED
        most = Access.RESTRICTED if tags.get("locked") == "yes" else Access.PUBLIC
        last_key = -1 if kinds <= _FIXED_BARRIERS else None
        car, truck = (
            min(most, self._access(tags, keys[:last_key], "", usual)) for keys in (CAR_KEYS, TRUCK_KEYS)
        )
        rules = self._limits(tags)
        if "height_restrictor" in kinds and rules.max_height_m == inf and "hgv" not in tags:
            truck = Access.CLOSED
        rules = rules._replace(car=(car, car), truck=(truck, truck))
        return None if rules == RoadRules() else rules

    def ferry_hours(self, tags: Tags) -> float | None:
        return self._read(tags, "duration", osm_values.duration_hours)

    def _road_access(self, tags: Tags, road_class: str, keys: tuple[str, ...]) -> tuple[Access, Access]:
        usual = Access.PUBLIC
        most = Access.PUBLIC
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
        access = self._most_specific(tags, keys, direction, usual)
        is_truck = "hgv" in keys
        if is_truck and "hgv" not in tags:
            # A ban on vans, or on trucks of class N3, binds a tanker; leave for vans does not free it.
            access = min(access, self._most_specific(tags, ("N3", "goods"), direction, access))
        # The vehicle's true width is not known, so a narrow road still serves the farms on it.
        width_m = self._read(tags, "maxwidth", osm_values.height_m) or inf
        is_narrow = width_m < (_TRUCK_WIDTH_M if is_truck else _CAR_WIDTH_M)
        return min(access, Access.RESTRICTED) if is_narrow else access

    def _most_specific(self, tags: Tags, keys: tuple[str, ...], direction: str, usual: Access) -> Access:
        least = Access.CLOSED
        for key in (variant for stem in keys for variant in (f"{stem}:{direction}", stem, f"access:{stem}")):
            if f"{key}:conditional" in tags and _CALLERS_ADMITTED.search(tags[f"{key}:conditional"]):
                least = Access.RESTRICTED
            if key in tags:
                if known := [_ACCESS[word] for word in _words(tags[key]) if word in _ACCESS]:
                    return max(least, *known)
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
        weight_t, through_t = zip(*(self._weights_t(tags, each) for each in _DIRECTIONS), strict=True)
        heights_m = self._lowest_each_way(tags, _HEIGHT_KEYS, osm_values.height_m)
        return RoadRules(max_weight_t=weight_t, through_weight_t=through_t, max_height_m=min(heights_m))

    def _weights_t(self, tags: Tags, direction: str) -> tuple[float, float]:
        """Return the most that a truck may weigh to call on the road, and to pass through."""
        if not any("weight" in key or key.endswith(":conditional") for key in tags):
            return inf, inf
        strict = [inf]
        waived = [inf]
        for stem in _WEIGHT_STEMS:
            keys = (stem, f"{stem}:hgv", f"{stem}:goods")
            limit_t = self._lowest_each_way(tags, keys, osm_values.weight_t)[_DIRECTIONS.index(direction)]
            is_waived = any(map(_CALLERS_EXEMPT.search, _conditions(tags, keys, direction)))
            is_waived |= any(tags.get(f"{key}:destination") == "none" for key in keys)
            (waived if is_waived else strict).append(limit_t)
        for condition in _conditions(tags, TRUCK_KEYS, direction):
            for word, weight in _ABOVE_WEIGHT.findall(condition):
                access = _ACCESS.get(word, Access.PUBLIC)
                if access is not Access.PUBLIC:
                    is_waived = access is Access.RESTRICTED or bool(_CALLERS_ADMITTED.search(condition))
                    (waived if is_waived else strict).append(osm_values.weight_t(weight.strip()) or inf)
        return min(strict), min(waived)

    def _truck_max_kmh(self, tags: Tags) -> tuple[float, float]:
        keys = ("maxspeed", "maxspeed:hgv")
        along, against = self._lowest_each_way(tags, keys, osm_values.speed_kmh)
        for condition in _conditions(tags, keys, ""):
            for speed, _ in _ABOVE_WEIGHT.findall(condition):
                heavy_kmh = osm_values.speed_kmh(speed) or inf
                along = min(along, heavy_kmh)
                against = min(against, heavy_kmh)
        return along, against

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
    if not set(names).isdisjoint(_words(tags.get("except", ""))):
        return None
    if tags["type"] not in ("restriction", *(f"restriction:{name}" for name in names)):
        return None
    keys = (*(f"restriction:{name}" for name in names), "restriction")
    rule = next((tags[key] for key in keys if key in tags), "")
    if not rule and "hgv" in vehicle_keys:
        rule = next((rule for rule, _ in _ABOVE_WEIGHT.findall(";".join(_conditions(tags, keys, "")))), "")
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else None


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _words(text: str) -> list[str]:
    return re.split(r"\s*[;,]\s*", text.strip().lower())


def _conditions(tags: Tags, keys: tuple[str, ...], direction: str) -> list[str]:
    names = (f"{variant}:conditional" for key in keys for variant in (key, f"{key}:{direction}"))
    return [tags[name] for name in names if name in tags]
