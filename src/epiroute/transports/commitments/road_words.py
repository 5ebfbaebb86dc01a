"""A trip's way in the words of roads, and how it differs from the way that it had."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from epiroute.geodesy import distance_m
from epiroute.network.access import NOWHERE
from epiroute.network.graph.network import Network
from epiroute.network.snapping import nearest_roads
from epiroute.plan import Event, Leg
from epiroute.text.wording import Wording, either, phrase, road_distance

_ON_ROAD_M = 2
_WORTH_NAMING_M = 200
_ROADS_NAMED = 4
_SAME_KM = 0.02


def main_roads(network: Network, legs: Sequence[Leg], other_than: Sequence[Leg] = ()) -> str:
    """Return "A1, B668": the longest roads in driving order. It is empty if none has a name."""
    known = _metres_by_road(network, other_than)
    metres = _metres_by_road(network, legs)
    return _longest(Counter({name: m for name, m in metres.items() if name not in known}))


def is_same_way(one: Leg, other: Leg) -> bool:
    """A leg that is resumed has one more point, even where it goes on as it did."""
    if one.geometry == other.geometry:
        return True
    is_as_long = abs(one.km - other.km) < _SAME_KM
    return bool(one.resumed or other.resumed) and one.destination == other.destination and is_as_long


def new_ways(
    network: Network, before: Sequence[Leg], ahead: Sequence[Leg], *, is_out: bool
) -> Iterator[Wording]:
    """Yield what is new on each leg, in driving order. A vehicle that `is_out` needs its next leg's roads."""
    old_legs = {(leg.origin, leg.destination): leg for leg in before}
    known = {_place(event) for leg in before for event in leg.events if event.kind == "disinfection"}
    for number, leg in enumerate(ahead):
        old = old_legs.get((leg.origin, leg.destination))
        if not is_same_way(old, leg) if old else is_out and number == 0:
            yield _other_way(network, old, leg)
        for event in leg.events:
            if event.kind == "disinfection" and _place(event) not in known:
                yield _disinfection(network, leg, event)


def _disinfection(network: Network, leg: Leg, event: Event) -> Wording:
    values = {"goal": leg.destination, "distance": road_distance(event.km), "start": leg.origin}
    if event.station:
        return phrase(
            "On the way to {goal}, be disinfected at station {station}, {distance} after {start}.",
            station=event.station,
            **values,
        )
    return phrase(
        "On the way to {goal}, be disinfected on {road}, {distance} after {start}.",
        road=_road_at(network, event),
        **values,
    )


def _other_way(network: Network, old: Leg | None, leg: Leg) -> Wording:
    metres = _metres_by_road(network, [leg])
    was = _metres_by_road(network, [old] if old and not leg.resumed else [])
    values: dict[str, Wording] = {"goal": leg.destination}
    if avoided := [name for name, _ in was.most_common() if name not in metres]:
        values["old_roads"] = either(avoided[:2])
    if metres and metres.keys() != was.keys():
        values["roads"] = _longest(metres)
        if avoided:
            return phrase("To {goal}, go by {roads}, not by {old_roads}.", **values)
        return phrase("To {goal}, go by {roads}.", **values)
    if avoided:
        return phrase("To {goal}, go the way on the new sheet, not by {old_roads}.", **values)
    return phrase("To {goal}, go the way on the new sheet.", **values)


def _longest(metres: Counter[str]) -> str:
    longest = {name for name, _ in metres.most_common(_ROADS_NAMED)}
    return ", ".join(name for name in metres if name in longest)


def _place(event: Event) -> tuple[float, float]:
    return round(event.lon, 4), round(event.lat, 4)


def _metres_by_road(network: Network, legs: Sequence[Leg]) -> Counter[str]:
    """Return those of the roads that have a name or a number. Of a resumed leg, only the new part counts."""
    metres: Counter[str] = Counter()
    for leg in legs:
        line = leg.line()
        length_m = distance_m(*line[:-1].T, *line[1:].T)
        is_ahead = np.cumsum(length_m) > (1000 * leg.resumed.km if leg.resumed else 0)
        roads = nearest_roads(network, (line[:-1] + line[1:])[is_ahead] / 2, _ON_ROAD_M).road
        on_road = roads != NOWHERE
        for label, length in zip(
            network.roads.label[roads[on_road]].tolist(), length_m[is_ahead][on_road].tolist(), strict=True
        ):
            name, number = network.labels[label]
            metres[number or name] += round(length)
    return Counter({name: length for name, length in metres.items() if name and length >= _WORTH_NAMING_M})


def _road_at(network: Network, event: Event) -> Wording:
    road = int(nearest_roads(network, np.array([[event.lon, event.lat]]), _ON_ROAD_M).road[0])
    if road == NOWHERE:
        # Translators: It fills {road} in "be disinfected on {road}".
        return phrase("a farm's own drive")
    if any(network.labels[network.roads.label[road]]):
        return network.road_name(road)
    # Translators: It fills {road} in "be disinfected on {road}".
    return phrase("a road that has no name")
