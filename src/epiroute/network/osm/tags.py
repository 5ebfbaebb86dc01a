"""Applies the tables of `road_rules` to the tags of a way, a node or a turn restriction."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from math import inf

from epiroute.network import quantities
from epiroute.network.graph.rules import (
    ALWAYS,
    CARS,
    CLASS_KMH,
    HAZARDS,
    TRUCKS,
    Access,
    LimitValues,
    Maxima,
    RoadRules,
    Timed,
    TimedRule,
    limit_values,
)
from epiroute.network.hours import is_readable
from epiroute.network.osm.conditions import Clause, capped_by, timed_clauses
from epiroute.network.road_rules import (
    ACCESS_VALUES,
    BLOCKING_BARRIERS,
    CAR_KEYS,
    CLOSING_TAGS,
    FIXED_BARRIERS,
    GOODS_KEYS,
    HAZARD_TAGS,
    HIGH_KERBS,
    LIMITS,
    MINOR_WORKS,
    ONEWAY_VALUES,
    OPEN_BARRIERS,
    OTHER_THINGS,
    RESTRICTED_CLASSES,
    SURFACE_KMH,
    TRUCK_KEYS,
    TURNING_PLACES,
    UNFIT_VALUES,
    WAIT_S,
    WEIGHT_CONDITION,
    WIDTH_KEYS,
    WINTER_KEYS,
    Limit,
)
from epiroute.plan import HazardKind

Tags = Mapping[str, str]
_Allowed = tuple[Access, list[TimedRule]]
"""The most that is allowed at any time, and the rules that allow less at some."""
_VEHICLES = ((CARS, CAR_KEYS), (TRUCKS, TRUCK_KEYS))

# The keys that `TagReader.road` reads by name, each with any suffix.
_ROAD_KEYS = (
    *("highway", "route", "ferry", "duration", "area", "impassable", "oneway", "junction", "tunnel"),
    *("goods", "maxspeed", "construction", "seasonal", *WINTER_KEYS, *WIDTH_KEYS, *SURFACE_KMH),
)
_NODE_KEYS = (
    "barrier",
    "bollard",
    "kerb",
    "locked",
    "opening_hours",
    "traffic_signals:direction",
    "direction",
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
    hazards = "|".join(f"{key}={value}" for _, key, values in HAZARD_TAGS for value in sorted(values))
    return f"(?:{keys})(?::[^=,]*)?=[^,]*|{closing}|{hazards}"


def node_tag_pattern() -> str:
    """Return the same for `TagReader.barrier`."""
    keys = "|".join((*_NODE_KEYS, *OTHER_THINGS))
    return f"{rule_tag_pattern()}|(?:{keys})=[^,]*"


class TagReader:
    """Turns tags into rules, and keeps count of the values that it could not read."""

    def __init__(self) -> None:
        self.unread: Counter[str] = Counter()

    def road(self, tags: Tags) -> RoadRules | None:
        """Return a way's rules, or None if neither a car nor a truck may ever use it."""
        road_class = "ferry" if tags.get("route") == "ferry" else tags.get("highway")
        if road_class not in CLASS_KMH or any(tags.get(key) == value for key, value in CLOSING_TAGS):
            return None
        surface_kmh = min(speeds.get(tags.get(key, ""), inf) for key, speeds in SURFACE_KMH.items())
        car_kmh = self._lowest_each_way(tags, ("maxspeed",), quantities.speed_kmh)
        truck_kmh = self._truck_max_kmh(tags)
        rules = RoadRules(
            road_class=road_class,
            car_max_kmh=(min(car_kmh[0], surface_kmh), min(car_kmh[1], surface_kmh)),
            truck_max_kmh=(min(truck_kmh[0], surface_kmh), min(truck_kmh[1], surface_kmh)),
            tunnel=tags.get("tunnel", "no") not in ("no", "building_passage"),
            roundabout=_is_roundabout(tags),
            limits=self._limits(tags),
        )
        rules = self._with_access(
            rules, tags, lambda keys, way: self._road_access(tags, road_class, keys, way)
        )
        return rules if any(rules.car + rules.truck) else None

    def barrier(self, tags: Tags) -> RoadRules | None:
        """Return the rules for passing a node, or None if everything passes."""
        is_crossing = tags.get("highway") == "crossing"
        if "barrier" not in tags and (is_crossing or any(key in tags for key in OTHER_THINGS)):
            tags = {key: value for key, value in tags.items() if key.partition(":")[0] not in TRUCK_KEYS}
        kinds = set(_words(tags.get("barrier", "no")))
        is_high_kerb = "kerb" in kinds and tags.get("kerb") in HIGH_KERBS and not is_crossing
        is_open = bool(kinds & OPEN_BARRIERS) and not kinds & BLOCKING_BARRIERS and not is_high_kerb
        usual = Access.PUBLIC if is_open else Access.CLOSED
        if tags.get("bollard") == "rising":
            usual = Access.RESTRICTED
        most = Access.RESTRICTED if tags.get("locked") == "yes" else Access.PUBLIC
        last_key = -1 if kinds <= FIXED_BARRIERS else None
        limits = self._limits(tags)
        is_unmeasured = "height_restrictor" in kinds and "maxheight" not in dict(limits) and "hgv" not in tags
        hours = tags.get("opening_hours", ALWAYS) if "barrier" in tags else ALWAYS

        def passing(keys: tuple[str, ...], _: int) -> _Allowed:
            access, timed = self._access(tags, keys[:last_key], "", usual)
            if hours != ALWAYS and is_readable(hours):
                timed.append(TimedRule(Access.CLOSED, ALWAYS, f"opening_hours={hours}", (hours,)))
            return Access.CLOSED if is_unmeasured and "hgv" in keys else min(most, access), timed

        wait_s = WAIT_S.get(tags.get("highway", ""), 0)
        if tags.get("traffic_signals:direction", tags.get("direction")) in _DIRECTIONS:
            wait_s //= 2  # A route passes the lights of both directions, and waits at one.
        rules = RoadRules(limits=limits, turning_place=tags.get("highway") in TURNING_PLACES, wait_s=wait_s)
        rules = self._with_access(rules, tags, passing)
        return None if rules == RoadRules() else rules

    def ferry_hours(self, tags: Tags) -> float | None:
        return self._read(tags, "duration", quantities.duration_hours)

    def _with_access(
        self, rules: RoadRules, tags: Tags, allowed: Callable[[tuple[str, ...], int], _Allowed]
    ) -> RoadRules:
        """`allowed` answers for a vehicle's keys and a direction. A hazard restricts the road."""
        access = []
        hazards = []
        timed = []
        for vehicle, keys in _VEHICLES:
            hazards.append(_hazard(tags, keys))
            most = Access.RESTRICTED if hazards[-1] else Access.PUBLIC
            (along, rules_along), (against, rules_against) = allowed(keys, 0), allowed(keys, 1)
            access.append((min(along, most), min(against, most)))
            for direction, own in enumerate((rules_along, rules_against)):
                own = [*own, *self._timed_limits(tags, _DIRECTIONS[direction]), *_seasons(tags)]
                timed += [Timed(vehicle, direction, rule) for rule in own if access[-1][direction]]
        car_hazard, truck_hazard = map(HAZARDS.index, hazards)
        return rules._replace(
            car=access[0],
            truck=access[1],
            car_hazard=car_hazard,
            truck_hazard=truck_hazard,
            timed=tuple(timed),
        )

    def _road_access(self, tags: Tags, road_class: str, keys: tuple[str, ...], direction: int) -> _Allowed:
        usual = Access.PUBLIC
        most = Access.PUBLIC
        if road_class in RESTRICTED_CLASSES:
            most = Access.RESTRICTED
        elif road_class == "ferry" and tags.get("ferry") not in CLASS_KMH:
            # Most ferries carry people only, so one must say that it takes vehicles.
            usual = Access.CLOSED
            if not any(key in tags for key in keys[:-1]):
                most = Access.CLOSED
        access, timed = self._access(tags, keys, _DIRECTIONS[direction], usual)
        by_oneway, timed_oneway = self._oneway(tags, keys, direction)
        return min(most, access, by_oneway), timed + timed_oneway

    def _access(self, tags: Tags, keys: tuple[str, ...], direction: str, usual: Access) -> _Allowed:
        access, timed = self._most_specific(tags, keys, direction, usual)
        if "hgv" in keys and "hgv" not in tags:
            for_goods, timed_for_goods = self._most_specific(tags, GOODS_KEYS, direction, Access.PUBLIC)
            return min(access, for_goods), timed + timed_for_goods
        return access, timed

    def _most_specific(self, tags: Tags, keys: tuple[str, ...], direction: str, usual: Access) -> _Allowed:
        least = Access.CLOSED
        clauses = []
        for key in (variant for stem in keys for variant in (f"{stem}:{direction}", stem, f"access:{stem}")):
            if _CALLERS_ADMITTED.search(tags.get(f"{key}:conditional", "")):
                least = Access.RESTRICTED
            for clause in self._clauses(tags, key):
                access = self._meaning(f"{key}:conditional", clause.value)
                if access is Access.CLOSED and clause.for_callers:
                    continue
                clauses.append(
                    (max(least, min(access, Access.RESTRICTED) if clause.for_callers else access), clause)
                )
            if key in tags:
                return capped_by(max(least, self._meaning(key, tags[key])), clauses)
        return capped_by(usual, clauses)

    def _meaning(self, key: str, value: str) -> Access:
        """A value that is not known closes the road to through traffic."""
        if known := [ACCESS_VALUES[word] for word in _words(value) if word in ACCESS_VALUES]:
            return max(known)
        self.unread[f"{key}={value}"] += 1
        return Access.RESTRICTED

    def _clauses(self, tags: Tags, key: str) -> list[Clause]:
        """Return those of the key's conditional tag. The last one counts most, and so comes first."""
        name = f"{key}:conditional"
        clauses = list(timed_clauses(name, tags[name])) if name in tags else []
        self.unread.update(clause.text for clause in clauses if clause.when is None)
        return clauses[::-1]

    def _oneway(self, tags: Tags, keys: tuple[str, ...], direction: int) -> _Allowed:
        def access(is_open: tuple[bool, bool]) -> Access:
            return Access.PUBLIC if is_open[direction] else Access.CLOSED

        clauses = []
        for key in (*(f"oneway:{vehicle}" for vehicle in keys), "oneway"):
            own = (clause for clause in self._clauses(tags, key) if not clause.for_callers)
            clauses += [
                (access(ONEWAY_VALUES[each.value]), each) for each in own if each.value in ONEWAY_VALUES
            ]
            if tags.get(key) in ONEWAY_VALUES:
                return capped_by(access(ONEWAY_VALUES[tags[key]]), clauses)
            if key in tags:
                self.unread[f"{key}={tags[key]}"] += 1
        return capped_by(
            access((True, not (_is_roundabout(tags) or tags.get("highway") == "motorway"))), clauses
        )

    def _timed_limits(self, tags: Tags, direction: str) -> Iterator[TimedRule]:
        """Yield the limits that hold at some times. One that is lifted at some times holds at all."""
        if not any(key.endswith(":conditional") for key in tags):
            return
        for name, limit in LIMITS.items():
            keys = (
                variant for sign in limit.osm_signs for key in sign for variant in (key, f"{key}:{direction}")
            )
            for clause in (clause for key in keys for clause in self._clauses(tags, key)):
                if (maximum := limit.parse(clause.value) or inf) < inf and not clause.for_callers:
                    yield TimedRule(Access.CLOSED, clause.when, clause.text, limit=name, above=maximum)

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
        if limit is LIMITS["maxwidth"]:
            width_m = min(quantities.length_m(tags.get(key, "")) or inf for key in WIDTH_KEYS)
            yield width_m, "barrier" not in tags
        if not any(key.endswith(":conditional") for key in tags):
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
    conditions = _conditions(tags, keys, "")
    if not rule and "hgv" in vehicle_keys:
        rule = next((rule for rule, _ in _values_above(WEIGHT_CONDITION, ";".join(conditions))), "")
    # A turn that is banned at some times is never made. Another way round is nearly always close by.
    timed = (clause for text in conditions for clause in timed_clauses("restriction", text))
    rule = rule or next((clause.value for clause in timed if "hgv" in vehicle_keys or not clause.limit), "")
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else None


def _hazard(tags: Tags, keys: tuple[str, ...]) -> HazardKind | None:
    for kind, key, values in HAZARD_TAGS:
        if tags.get(key) in values:
            return kind
    if "highway" in tags and tags.get("construction", "no") not in MINOR_WORKS:
        return "road-works"
    return "unsuitable" if next((tags[key] for key in keys if key in tags), "") in UNFIT_VALUES else None


def _seasons(tags: Tags) -> Iterator[TimedRule]:
    key = next((key for key in WINTER_KEYS if tags.get(key) == "yes"), "seasonal")
    if tags.get(key, "no") == "no" or "highway" not in tags:
        return
    seasons = tuple(_words(tags[key])) if key == "seasonal" else ("winter",)
    is_known = all(map(is_readable, seasons))
    yield TimedRule(
        Access.CLOSED, ALWAYS if is_known else None, f"{key}={tags[key]}", seasons if is_known else ()
    )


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
