"""Applies the tables of `road_rules` to the tags of a way, a node or a turn restriction."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from math import inf

from epiroute.network import quantities
from epiroute.network.graph.rules import CLASS_KMH, Access, LimitValues, Maxima, RoadRules, limit_values
from epiroute.network.road_rules import (
    ACCESS_VALUES,
    BLOCKING_BARRIERS,
    CAR_KEYS,
    CAR_WIDTH_M,
    CLOSING_TAGS,
    FIXED_BARRIERS,
    GOODS_KEYS,
    LIMITS,
    ONEWAY_VALUES,
    OPEN_BARRIERS,
    RESTRICTED_CLASSES,
    TRUCK_KEYS,
    TRUCK_WIDTH_M,
    WEIGHT_CONDITION,
    Limit,
)

Tags = Mapping[str, str]
_EachWay = tuple[Access, Access]

# The keys that `TagReader.road` reads by name, each with any suffix.
_ROAD_KEYS = (
    *("highway", "route", "ferry", "duration", "area", "impassable", "oneway", "junction", "tunnel"),
    *("goods", "maxspeed"),
)
_DIRECTIONS = ("forward", "backward")
_CALLERS = "(?:destination|delivery|agricultural)"
_CALLERS_EXEMPT = re.compile(rf"(?:none|no)\s*@[^;]*{_CALLERS}")
_CALLERS_ADMITTED = re.compile(rf"(?:yes|{_CALLERS})\s*@\s*\(?\s*{_CALLERS}\s*\)?\s*(?:;|$)")


def rule_tag_pattern() -> str:
    """Return a pattern for every `key=value` that `TagReader.road` heeds, in a list parted by commas."""
    limit_keys = (
        key.partition(":")[0] for limit in LIMITS.values() for sign in limit.osm_signs for key in sign
    )
    keys = "|".join(dict.fromkeys((*TRUCK_KEYS, *_ROAD_KEYS, *limit_keys)))
    closing = "|".join(f"{key}={value}" for key, value in CLOSING_TAGS)
    return f"(?:{keys})(?::[^=,]*)?=[^,]*|{closing}"


class TagReader:
    """Turns tags into rules, and keeps count of the values that it could not read."""

    def __init__(self) -> None:
        self.unread: Counter[str] = Counter()

    def road(self, tags: Tags) -> RoadRules | None:
        """Return a way's rules, or None if neither a car nor a truck may ever use it."""
        road_class = "ferry" if tags.get("route") == "ferry" else tags.get("highway")
        if road_class not in CLASS_KMH or any(tags.get(key) == value for key, value in CLOSING_TAGS):
            return None
        rules = RoadRules(
            road_class=road_class,
            car_max_kmh=self._lowest_each_way(tags, ("maxspeed",), quantities.speed_kmh),
            truck_max_kmh=self._truck_max_kmh(tags),
            tunnel=tags.get("tunnel", "no") not in ("no", "building_passage"),
            roundabout=_is_roundabout(tags),
            limits=self._limits(tags),
        )
        car, truck = (self._road_access(tags, road_class, keys) for keys in (CAR_KEYS, TRUCK_KEYS))
        return self._with_access(rules, tags, car, truck) if any(car + truck) else None

    def barrier(self, tags: Tags) -> RoadRules | None:
        """Return the rules for passing a node, or None if everything passes."""
        kinds = set(_words(tags.get("barrier", "no")))
        is_open = bool(kinds & OPEN_BARRIERS) and not kinds & BLOCKING_BARRIERS
        usual = Access.PUBLIC if is_open else Access.CLOSED
        if tags.get("bollard") == "rising":
            usual = Access.RESTRICTED
        most = Access.RESTRICTED if tags.get("locked") == "yes" else Access.PUBLIC
        last_key = -1 if kinds <= FIXED_BARRIERS else None
        car, truck = (
            min(most, self._access(tags, keys[:last_key], "", usual)) for keys in (CAR_KEYS, TRUCK_KEYS)
        )
        limits = self._limits(tags)
        if "height_restrictor" in kinds and "maxheight" not in dict(limits) and "hgv" not in tags:
            truck = Access.CLOSED
        rules = self._with_access(RoadRules(limits=limits), tags, (car, car), (truck, truck))
        return None if rules == RoadRules() else rules

    def ferry_hours(self, tags: Tags) -> float | None:
        return self._read(tags, "duration", quantities.duration_hours)

    def _road_access(self, tags: Tags, road_class: str, keys: tuple[str, ...]) -> tuple[Access, Access]:
        usual = Access.PUBLIC
        most = Access.PUBLIC
        if road_class in RESTRICTED_CLASSES:
            most = Access.RESTRICTED
        elif road_class == "ferry" and tags.get("ferry") not in CLASS_KMH:
            # Most ferries carry people only, so one must say that it takes vehicles.
            usual = Access.CLOSED
            if not any(key in tags for key in keys[:-1]):
                most = Access.CLOSED
        along, against = (
            min(most, self._access(tags, keys, direction, usual)) if is_open else Access.CLOSED
            for direction, is_open in zip(_DIRECTIONS, self._open_directions(tags, keys), strict=True)
        )
        return along, against

    def _access(self, tags: Tags, keys: tuple[str, ...], direction: str, usual: Access) -> Access:
        access = self._most_specific(tags, keys, direction, usual)
        if "hgv" in keys and "hgv" not in tags:
            access = min(access, self._most_specific(tags, GOODS_KEYS, direction, access))
        return access

    def _with_access(self, rules: RoadRules, tags: Tags, car: _EachWay, truck: _EachWay) -> RoadRules:
        """Fill in each vehicle's access, restricted where the way is narrow for its kind."""
        width_m = self._read(tags, "maxwidth", quantities.length_m) or inf

        def narrowed(access: _EachWay, needed_m: float) -> _EachWay:
            most = Access.RESTRICTED if width_m < needed_m else Access.PUBLIC
            return min(access[0], most), min(access[1], most)

        return rules._replace(
            car=narrowed(car, CAR_WIDTH_M),
            truck=narrowed(truck, TRUCK_WIDTH_M),
            truck_of_known_width=narrowed(truck, CAR_WIDTH_M),
        )

    def _most_specific(self, tags: Tags, keys: tuple[str, ...], direction: str, usual: Access) -> Access:
        least = Access.CLOSED
        for key in (variant for stem in keys for variant in (f"{stem}:{direction}", stem, f"access:{stem}")):
            if f"{key}:conditional" in tags and _CALLERS_ADMITTED.search(tags[f"{key}:conditional"]):
                least = Access.RESTRICTED
            if key in tags:
                if known := [ACCESS_VALUES[word] for word in _words(tags[key]) if word in ACCESS_VALUES]:
                    return max(least, *known)
                self.unread[f"{key}={tags[key]}"] += 1
        return usual

    def _open_directions(self, tags: Tags, keys: tuple[str, ...]) -> tuple[bool, bool]:
        for key in (*(f"oneway:{vehicle}" for vehicle in keys), "oneway"):
            if tags.get(key) in ONEWAY_VALUES:
                return ONEWAY_VALUES[tags[key]]
            if key in tags:
                self.unread[f"{key}={tags[key]}"] += 1
        return True, not (_is_roundabout(tags) or tags.get("highway") == "motorway")

    def _limits(self, tags: Tags) -> LimitValues:
        return limit_values((name, self._maxima(tags, limit)) for name, limit in LIMITS.items())

    def _maxima(self, tags: Tags, limit: Limit) -> Maxima:
        along, against = (self._maxima_one_way(tags, limit, direction) for direction in _DIRECTIONS)
        if not limit.by_direction:
            along = against = (min(along[0], against[0]), min(along[1], against[1]))
        return Maxima(to_enter=(along[0], against[0]), to_pass_through=(along[1], against[1]))

    def _maxima_one_way(self, tags: Tags, limit: Limit, direction: str) -> tuple[float, float]:
        """Return the most that a vehicle may measure to enter the road, and to pass through."""
        binding_all = [inf]
        exempting_callers = [inf]
        for maximum, exempts_callers in self._signs(tags, limit, direction):
            if exempts_callers and limit.may_exempt_callers:
                exempting_callers.append(maximum)
            else:
                binding_all.append(maximum)
        return min(binding_all), min(exempting_callers)

    def _signs(self, tags: Tags, limit: Limit, direction: str) -> Iterator[tuple[float, bool]]:
        """Yield the value of each sign for this limit, and whether it exempts those who call on the road."""
        for keys in limit.osm_signs:
            if any(key.startswith(keys) for key in tags):
                maximum = self._lowest_each_way(tags, keys, limit.parse)[_DIRECTIONS.index(direction)]
                exempts = any(map(_CALLERS_EXEMPT.search, _conditions(tags, keys, direction)))
                exempts |= any(tags.get(f"{key}:destination") == "none" for key in keys)
                yield maximum, exempts
        if limit.condition is None or not any(key.endswith(":conditional") for key in tags):
            return
        for condition in _conditions(tags, TRUCK_KEYS, direction):
            for word, threshold in _values_above(limit.condition, condition):
                access = ACCESS_VALUES.get(word, Access.PUBLIC)
                if access is not Access.PUBLIC:
                    exempts = access is Access.RESTRICTED or bool(_CALLERS_ADMITTED.search(condition))
                    yield limit.parse(threshold.strip()) or inf, exempts

    def _truck_max_kmh(self, tags: Tags) -> tuple[float, float]:
        keys = ("maxspeed", "maxspeed:hgv")
        along, against = self._lowest_each_way(tags, keys, quantities.speed_kmh)
        for condition in _conditions(tags, keys, ""):
            for speed, _ in _values_above(WEIGHT_CONDITION, condition):
                heavy_kmh = quantities.speed_kmh(speed) or inf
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
        conditions = ";".join(_conditions(tags, keys, ""))
        rule = next((rule for rule, _ in _values_above(WEIGHT_CONDITION, conditions)), "")
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else None


def _values_above(measure: str, condition: str) -> list[tuple[str, str]]:
    """Return the value and the threshold of each clause such as `no @ (weight>7.5)`."""
    return re.findall(
        rf"(\w+)\s*@\s*\(?\s*(?:{measure})\s*>=?\s*([\d.,]+\s*[a-z]*)\s*\)?\s*(?:;|$)", condition
    )


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _words(text: str) -> list[str]:
    return re.split(r"\s*[;,]\s*", text.strip().lower())


def _conditions(tags: Tags, keys: tuple[str, ...], direction: str) -> list[str]:
    names = (f"{variant}:conditional" for key in keys for variant in (key, f"{key}:{direction}"))
    return [tags[name] for name in names if name in tags]
