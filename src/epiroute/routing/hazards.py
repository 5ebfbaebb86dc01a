"""Finds what drivers will meet on their legs: each road or turn that is used only as a last resort."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Ints, Mask
from epiroute.network.graph.bends import TURNS_ROUND
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.plan import Hazard, HazardKind
from epiroute.routing.costs import Costs
from epiroute.scenario.model.road_orders import Closure

_SHORT_CUT_M = 150  # Off a corridor. Less is a gap in how the corridor is drawn or numbered.


class Driven(NamedTuple):
    """The pieces of road that legs drive, in order: between two mileposts, from `km` into the leg.

    `arc` is the turn that leads into each. The first piece of a leg has none, and may begin by turning round.
    """

    leg: Ints
    directed_edge: Ints
    start: Floats
    end: Floats
    km: Floats
    arc: Ints
    is_first: Mask
    turns_round: Mask


class OffCorridor(NamedTuple):
    """By piece: its metres inside the zones on no corridor, and how far into the leg they begin."""

    length_m: Floats
    first_km: Floats


def hazards_on(
    costs: Costs, driven: Driven, off_corridor: OffCorridor | None
) -> Iterator[tuple[int, Hazard]]:
    """Yield each with its leg, in order. A road is named once for each reason, and each tight turn is."""
    network = costs.network
    found = [*_on_roads(costs, driven), *_at_turns(costs, driven), *_closed_later(costs, driven)]
    if off_corridor is not None:
        found += _short_cuts(driven, off_corridor.length_m)
    seen = set()
    for piece, kind, detail in sorted(found):
        leg = int(driven.leg[piece])
        road = network.road_name(int(driven.directed_edge[piece] >> 1))
        if (
            key := (leg, kind, detail, piece if kind in ("tight-turn", "off-corridor") else road)
        ) not in seen:
            seen.add(key)
            km = float(driven.km[piece])
            if off_corridor and kind == "off-corridor":
                km = float(off_corridor.first_km[piece])
            into_m = 1000 * (km - driven.km[piece]) * np.sign(driven.end[piece] - driven.start[piece])
            lon, lat = np.round(network.lines.position(driven.start[[piece]] + into_m), 6).ravel().tolist()
            km = round(km, 3)
            yield leg, Hazard(kind=kind, road=road, detail=detail, km=km, lon=lon, lat=lat)


def _on_roads(costs: Costs, driven: Driven) -> Iterator[tuple[int, HazardKind, str]]:
    access = costs.vehicle_access
    roads = costs.network.roads
    barrier = np.where(
        driven.is_first, NO_BARRIER, roads.barrier[roads.directed_edge_start[driven.directed_edge]]
    )
    direction = driven.directed_edge & 1
    for rules in (barrier, roads.rules[driven.directed_edge >> 1]):
        for piece in np.flatnonzero(
            (rules != NO_BARRIER) & (access.deterrence[rules, direction] > 0)
        ).tolist():
            for kind, detail in access.hazards_of(int(rules[piece]), int(direction[piece])):
                yield piece, kind, detail


def _at_turns(costs: Costs, driven: Driven) -> Iterator[tuple[int, HazardKind, str]]:
    is_tight = costs.driving.is_tight(driven.arc) & ~driven.is_first
    for piece in np.flatnonzero(is_tight | driven.turns_round).tolist():
        degrees = TURNS_ROUND if driven.is_first[piece] else costs.network.turns.sharpness[driven.arc[piece]]
        yield piece, "tight-turn", "it turns round on the road" if degrees == TURNS_ROUND else f"{degrees}°"


def _closed_later(costs: Costs, driven: Driven) -> Iterator[tuple[int, HazardKind, str]]:
    closed = costs.orders.closed_later
    for piece, stretch in zip(
        *closed.overlaps(driven.directed_edge >> 1, driven.start, driven.end), strict=True
    ):
        yield int(piece), "timed-ban", closure_in_words(costs.orders.closures[closed.owner[stretch]])


def closure_in_words(closure: Closure) -> str:
    since = f" from {closure.since:%Y-%m-%d %H:%M}" if closure.since else ""
    until = f" until {closure.until:%Y-%m-%d %H:%M}" if closure.until else ""
    return f"the closure {closure.name}{since}{until}"


def _short_cuts(driven: Driven, off_m: Floats) -> Iterator[tuple[int, HazardKind, str]]:
    """Yield the stretches off the corridors that neither begin nor end a leg."""
    is_off = off_m > 0
    is_last = np.r_[driven.is_first[1:], True]
    begins = np.flatnonzero(is_off & (driven.is_first | ~np.r_[False, is_off[:-1]]))
    ends = np.flatnonzero(is_off & (is_last | ~np.r_[is_off[1:], False]))
    for first, last in zip(begins.tolist(), ends.tolist(), strict=True):
        length_m = off_m[first : last + 1].sum()
        if length_m > _SHORT_CUT_M and not driven.is_first[first] and not is_last[last]:
            yield first, "off-corridor", f"for {length_m / 1000:.1f} km"
