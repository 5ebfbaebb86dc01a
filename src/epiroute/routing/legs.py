"""Draws paths as the legs of a plan: their lines, their figures and what happens on the way."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int32s, Ints, Mask
from epiroute.kernels import kernel
from epiroute.network.graph.directed import Graph
from epiroute.network.graph.lines import Lines, first_of_each
from epiroute.plan import Entries, Event, EventKind, Hazard, Leg
from epiroute.polylines import encode_lines
from epiroute.routing.hazards import Driven, OffCorridor, hazards_on
from epiroute.routing.link_hazards import with_link_hazards
from epiroute.routing.overlay import UNSTAFFED
from epiroute.routing.places import MID_ROAD
from epiroute.routing.router import Path, Router
from epiroute.routing.stretches import Stretches
from epiroute.routing.tariff import enters
from epiroute.routing.tolls import NO_FARM, Tolls
from epiroute.routing.weights import COST_STEPS, TICKS_PER_HOUR, cost_of, duration_of
from epiroute.zones import Zone


class _Pieces(NamedTuple):
    """Parts of lines, in driving order."""

    leg: Ints
    line: Ints
    backward: Ints
    start: Floats
    end: Floats

    @property
    def length_m(self) -> Floats:
        return np.abs(self.end - self.start)

    @property
    def on_leg_m(self) -> Floats:
        """The length of its leg's pieces before each."""
        length_m = self.length_m
        before_m = np.cumsum(length_m) - length_m
        counts = np.bincount(self.leg)
        return np.asarray(before_m - before_m[first_of_each(counts)[self.leg]])

    def sum_by_leg(self, values: Floats, leg_count: int) -> Floats:
        return np.asarray(np.bincount(self.leg, values, leg_count), np.float64)


def draw_legs(router: Router, paths: Sequence[Path]) -> list[Leg]:
    """Return the paths as legs, at the router's costs. Everything is worked out for all of them at once."""
    if not paths:
        return []
    costs = router.costs
    places = router.places
    count = len(paths)
    origin, destination = np.array([path[:2] for path in paths]).T
    moving = np.flatnonzero(~places.coincide(origin, destination))
    out, back = (
        _link_pieces(router, moving, place[moving], way) for way, place in enumerate((origin, destination))
    )
    roads = _road_pieces(router, paths, origin, destination)

    weight = np.zeros(count, np.int64)
    weight[moving] = router.link_weight[0, origin[moving]] + router.link_weight[1, destination[moving]]
    np.add.at(weight, roads.leg, costs.weigh(2 * roads.line + roads.backward, roads.start, roads.end))
    driven = _driven(router, roads, origin, out.sum_by_leg(out.length_m, count))
    np.add.at(weight, roads.leg, costs.driving.turn_weight(driven.arc) * ~driven.is_first)

    events: list[list[Event]] = [[] for _ in paths]
    passed: list[list[str]] = [[] for _ in paths]  # A farm stands once for each entry into its circle.
    length_m = np.zeros(count)
    for pieces, lines, tolls in (
        (out, places.links, router.link_tolls),
        (roads, costs.network.lines, costs.tolls),
        (back, places.links, router.link_tolls),
    ):
        for leg, event in _events(router, pieces, lines, tolls, length_m):
            events[leg].append(event)
        for leg, farm in _farms_passed(router, pieces, tolls):
            passed[leg].append(farm)
        length_m += pieces.sum_by_leg(pieces.length_m, count)
    off_corridor = _off_corridor(router, driven, origin, events)
    hazards: list[list[Hazard]] = [[] for _ in paths]
    for leg, hazard in hazards_on(costs, driven, off_corridor):
        hazards[leg].append(hazard)
    off_corridor_km: list[float | None] = [None] * count
    if off_corridor is not None:
        off_corridor_km = (roads.sum_by_leg(off_corridor.length_m, count) / 1000).round(3).tolist()
    infected = costs.overlay.infected
    gates = _infected_met(
        router,
        origin,
        destination,
        [(out, router.link_gates), (roads, infected.gates), (back, router.link_gates)],
    )
    drives = _infected_met(router, origin, destination, [(roads, costs.drives)])
    main_m = roads.sum_by_leg(np.where(costs.network.is_main[roads.line], roads.length_m, 0), count)

    tariff = costs.tariff
    legs = []
    weights = weight.tolist()
    lengths_m = length_m.tolist()
    for index, geometry in enumerate(_geometries(router, roads, origin, destination)):
        start, end = paths[index][:2]
        kinds = [event.kind for event in events[index]]
        disinfection_ticks = kinds.count("disinfection") * duration_of(tariff.disinfection)
        drive_ticks = duration_of(weights[index]) - disinfection_ticks
        drawn = Leg(
            origin=places.ids[start],
            destination=places.ids[end],
            cost=round(cost_of(weights[index]) / COST_STEPS[tariff.by], 4),
            km=round(lengths_m[index] / 1000, 3),
            # Rounded down, so that legs never add up to more than a limit that their trip keeps.
            drive_hours=drive_ticks * 10_000 // TICKS_PER_HOUR / 10_000,
            entries=_entries(kinds.count("enter-surveillance"), kinds.count("enter-quarantine")),
            disinfections=kinds.count("disinfection"),
            unattended=kinds.count("unattended-crossing"),
            main_km=round(float(main_m[index]) / 1000, 3) if tariff.sealed else None,
            off_corridor_km=off_corridor_km[index],
            farms_passed=tuple(passed[index]) if tariff.sealed else None,
            infected_passed=() if tariff.among_infected else gates[index],
            infected_drives=drives[index],
            events=tuple(events[index]),
            hazards=with_link_hazards(places, start, end, lengths_m[index], hazards[index]),
            geometry=geometry,
        )
        legs.append(drawn)
    return legs


@lru_cache(maxsize=64)
def _entries(surveillance: int, quarantine: int) -> Entries:
    return Entries(surveillance=surveillance, quarantine=quarantine)


def _link_pieces(router: Router, leg: Ints, place: Ints, way: int) -> _Pieces:
    backward = np.full(len(leg), way)
    return _Pieces(leg, router.places.link[place], backward, *router.places.link_ends(place, backward))


def _road_pieces(router: Router, paths: Sequence[Path], origin: Ints, destination: Ints) -> _Pieces:
    places = router.places
    directed_edge = np.concatenate([path.directed_edges for path in paths])
    counts = np.array([len(path.directed_edges) for path in paths])
    first = first_of_each(counts)
    start, end = router.costs.network.lines.directed_edge_ends(directed_edge)
    for mileposts, piece, place in ((start, first[:-1], origin), (end, first[1:] - 1, destination)):
        in_part = (counts > 0) & (places.junction[place] == MID_ROAD)
        mileposts[piece[in_part]] = places.snaps.milepost[place[in_part]]
    return _Pieces(
        np.repeat(np.arange(len(paths)), counts), directed_edge >> 1, directed_edge & 1, start, end
    )


def _driven(router: Router, roads: _Pieces, origin: Ints, link_m: Floats) -> Driven:
    network = router.costs.network
    edge = 2 * roads.line + roads.backward
    is_first = np.diff(roads.leg, prepend=-1) != 0
    arc = np.zeros(len(edge), np.int64)
    _follow_arcs(network.graph, network.roads.directed_edge_start, edge, is_first, arc)
    km = (link_m[roads.leg] + roads.on_leg_m) / 1000
    turns_round = is_first & router.places.turns_round(origin[roads.leg], edge)
    return Driven(roads.leg, edge, roads.start, roads.end, km, arc, is_first, turns_round)


def _off_corridor(
    router: Router, driven: Driven, origin: Ints, events: Sequence[Sequence[Event]]
) -> OffCorridor | None:
    """Return what lies inside the zones on no corridor, if corridors bind the vehicle."""
    if (corridors := router.costs.orders.corridors) is None:
        return None
    off_m = np.zeros(len(driven.leg))
    first_km = np.full(len(driven.leg), np.inf)
    starts_inside = router.costs.overlay.zones.at(*router.places.lon_lat[origin].T) != Zone.FREE
    first_piece = np.searchsorted(driven.leg, np.arange(len(origin) + 1))
    end_km = driven.km + np.abs(driven.end - driven.start) / 1000
    for leg, own in enumerate(events):
        pieces = slice(first_piece[leg], first_piece[leg + 1])
        borders = [0.0] * bool(starts_inside[leg]) + [
            each.km for each in own if each.kind.endswith("-surveillance")
        ]
        for from_km, to_km in zip_longest(borders[::2], borders[1::2], fillvalue=np.inf):
            enters_km = np.maximum(driven.km[pieces], from_km)
            inside_km = np.minimum(end_km[pieces], to_km) - enters_km
            first_km[pieces] = np.minimum(first_km[pieces], np.where(inside_km > 0, enters_km, np.inf))
            off_m[pieces] += 1000 * inside_km.clip(min=0)
    return OffCorridor(off_m * ~corridors.is_corridor[driven.directed_edge >> 1], first_km)


def _events(
    router: Router, pieces: _Pieces, lines: Lines, tolls: Tolls, driven_m: Floats
) -> Iterator[tuple[int, Event]]:
    """Yield what happens at each border on the pieces, with its leg, which has already run `driven_m`."""
    piece, toll = tolls.met(pieces.start, pieces.end, pieces.backward)
    if not len(piece):
        return
    leg = pieces.leg[piece]
    way = pieces.backward[piece]
    tariff = router.costs.tariff
    before = tolls.zone_after[toll, 1 - way]
    after = tolls.zone_after[toll, way]
    station = tolls.station[toll]
    happens: dict[EventKind, Mask] = {
        "enter-surveillance": enters(Zone.SURVEILLANCE, before, after),
        "unattended-crossing": tariff.is_unattended(before, after, station != UNSTAFFED),
        "enter-quarantine": enters(Zone.QUARANTINE, before, after),
        "disinfection": tariff.disinfects(before, after),
        "leave-quarantine": enters(Zone.QUARANTINE, after, before),
        "leave-surveillance": enters(Zone.SURVEILLANCE, after, before),
    }
    on_leg_m = pieces.on_leg_m[piece]
    km = (driven_m[leg] + on_leg_m + np.abs(tolls.milepost[toll] - pieces.start[piece])) / 1000
    where = np.column_stack([km.round(3), *np.round(lines.position(tolls.milepost[toll]), 6)]).tolist()
    kinds = list(happens)
    stations = router.costs.overlay.station_ids
    for row, kind in np.argwhere(np.column_stack(list(happens.values()))).tolist():
        at_km, lon, lat = where[row]
        staffed_by = None if station[row] == UNSTAFFED or tariff.sealed else stations[station[row]]
        yield int(leg[row]), Event(kind=kinds[kind], km=at_km, lon=lon, lat=lat, station=staffed_by)


def _farms_passed(router: Router, pieces: _Pieces, tolls: Tolls) -> Iterator[tuple[int, str]]:
    if router.costs.tariff.avoids_farms != "nowhere":
        piece, toll = tolls.met(pieces.start, pieces.end, pieces.backward)
        farms = router.costs.overlay.farm_ids
        for leg, farm in zip(
            pieces.leg[piece], tolls.farm_entered[toll, pieces.backward[piece]], strict=True
        ):
            if farm != NO_FARM:
                yield int(leg), farms[farm]


def _infected_met(
    router: Router, origin: Ints, destination: Ints, parts: Sequence[tuple[_Pieces, Stretches]]
) -> list[tuple[str, ...]]:
    """Return by leg the infected farms along whose stretches it runs, but for those at its own ends."""
    ids = router.costs.overlay.infected.ids
    met: list[dict[str, None]] = [{} for _ in range(len(origin))]
    for pieces, stretches in parts:
        piece, circle, _ = stretches.overlaps(pieces.line, pieces.start, pieces.end)
        leg = pieces.leg[piece]
        is_other = (circle != router.own_circle[origin[leg]]) & (
            circle != router.own_circle[destination[leg]]
        )
        for index, farm in zip(leg[is_other].tolist(), circle[is_other].tolist(), strict=True):
            met[index][ids[farm]] = None
    return [tuple(farms) for farms in met]


def _geometries(router: Router, roads: _Pieces, origin: Ints, destination: Ints) -> list[str]:
    places = router.places
    lines = router.costs.network.lines
    first_piece = np.searchsorted(roads.leg, np.arange(len(origin) + 1))
    ends = np.stack([places.link_points[origin], places.link_points[destination][:, ::-1]], axis=1)
    staying = places.coincide(origin, destination)
    ends[staying] = places.lon_lat[origin[staying], None, None]
    room = int((lines.first_point[roads.line + 1] - lines.first_point[roads.line]).sum()) + 4 * len(origin)
    points = np.empty((room, 2))
    first_point = np.zeros(len(origin) + 1, np.int64)
    _trace(lines, roads, first_piece, ends, points, first_point)
    return encode_lines(first_point, points)


@kernel
def _follow_arcs(graph: Graph, edge_start: Int32s, edges: Ints, is_first: Mask, arcs: Ints) -> None:
    """Fill `arcs` with the one by which each of the directed `edges` is driven. Legs start at `is_first`."""
    node = 0
    for piece in range(len(edges)):
        if is_first[piece]:
            node = edge_start[edges[piece]]
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            if graph.directed_edge[arc] == edges[piece]:
                arcs[piece] = arc
        node = graph.head[arcs[piece]]


@kernel
def _add_point(points: Floats, first: int, count: int, lon: float, lat: float) -> int:
    """Add a lon, lat to the line that starts at `first`, unless it repeats the last. Return the count."""
    if count > first and abs(points[count - 1, 0] - lon) < 1e-8 and abs(points[count - 1, 1] - lat) < 1e-8:
        return count
    points[count, 0] = lon
    points[count, 1] = lat
    return count + 1


@kernel
def _trace(
    lines: Lines, roads: _Pieces, first_piece: Ints, ends: Floats, points: Floats, first_point: Ints
) -> None:
    """Fill `points` with each leg's line, as lon, lat in degrees, and `first_point` with where it starts.

    A leg drives the pieces of `roads` from first_piece[leg] on. `ends` has, by leg, its origin and that one's
    snapped point, and then its destination's snapped point and the destination.
    """
    for leg in range(len(ends)):
        first = count = first_point[leg]
        for point in range(2):
            count = _add_point(points, first, count, ends[leg, 0, point, 0], ends[leg, 0, point, 1])
        for piece in range(first_piece[leg], first_piece[leg + 1]):
            low = min(roads.start[piece], roads.end[piece])
            high = max(roads.start[piece], roads.end[piece])
            start = lines.first_point[roads.line[piece]]
            stop = lines.first_point[roads.line[piece] + 1]
            for step in range(stop - start):
                point = stop - 1 - step if roads.backward[piece] else start + step
                if low <= lines.milepost[point] <= high:
                    count = _add_point(points, first, count, lines.lon[point], lines.lat[point])
        count = _add_point(points, first, count, ends[leg, 1, 0, 0], ends[leg, 1, 0, 1])
        # A line has two points even where the vehicle does not move.
        least = first if count > first + 1 else count
        first_point[leg + 1] = _add_point(points, least, count, ends[leg, 1, 1, 0], ends[leg, 1, 1, 1])
