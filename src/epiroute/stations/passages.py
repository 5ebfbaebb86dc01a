"""What some legs would cost with any set of stations, worked out without another search of the map.

A *passage* is one crossing of the border, driven one way. A leg's cheapest way either uses no new station,
or runs to a staffed passage, on from passage to passage, and from the last to its end. The costs of those
parts are searched once.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from epiroute.arrays import Int64s, Ints, Mask
from epiroute.network.access import NOWHERE
from epiroute.network.graph.lines import distinct
from epiroute.network.graph.rules import Access
from epiroute.network.snapping import Snaps
from epiroute.routing.costs import Costs
from epiroute.routing.places import Places
from epiroute.routing.weights import cost_of
from epiroute.stations.candidates import Candidates
from epiroute.transports.context import RoutingContext
from epiroute.transports.navigator import Navigator

_HALF_PASSAGE_M = 0.05


@dataclass(frozen=True, eq=False)
class Passages:
    """Costs are in the steps of the weights, and leave out the penalty for crossing on a stop's own link."""

    direct: Int64s  # By leg, with no new station.
    through: Int64s  # By leg and passage: from the leg's start to the passage's end.
    onward: Int64s  # By leg and passage: from the passage's end to the leg's.
    between: Int64s  # From one passage's end to another's.
    staffs: Mask  # By candidate and passage.
    link_legs: Mask  # By unstaffed crossing on a link, and leg: whether the leg has it.
    link_staffs: Mask  # By candidate and such crossing.
    penalty: int

    def costs(self, chosen: Collection[int]) -> Int64s:
        """Return each leg's cost with stations at the chosen candidates."""
        through, onward = self.reach(chosen)
        is_open = self.is_open(chosen)
        on_roads = np.minimum(self.direct, (through + onward)[:, is_open].min(axis=1, initial=2**60))
        return np.asarray(on_roads + self.penalty * self.link_legs[self.links_unstaffed(chosen)].sum(axis=0))

    def costs_with_one_more(self, chosen: Collection[int]) -> Int64s:
        """Return by leg and candidate the leg's cost if that one is chosen too, and passed once."""
        through, onward = self.reach(chosen)
        by_passage = through + onward
        on_roads = np.minimum(self.direct, by_passage[:, self.is_open(chosen)].min(axis=1, initial=2**60))
        costs = np.repeat(on_roads[None], len(self.staffs), axis=0)
        candidate, passage = np.nonzero(self.staffs)
        np.minimum.at(costs, candidate, by_passage.T[passage])
        still_unstaffed = (self.links_unstaffed(chosen) & ~self.link_staffs).astype(np.float64)
        return np.asarray(costs + self.penalty * (still_unstaffed @ self.link_legs).astype(np.int64)).T

    def is_open(self, chosen: Collection[int]) -> Mask:
        return np.asarray(self.staffs[list(chosen)].any(axis=0))

    def links_unstaffed(self, chosen: Collection[int]) -> Mask:
        return np.asarray(~self.link_staffs[list(chosen)].any(axis=0))

    def reach(self, chosen: Collection[int]) -> tuple[Int64s, Int64s]:
        """Return `through` and `onward` for ways that may use the chosen stations (Floyd and Warshall)."""
        opened = np.flatnonzero(self.is_open(chosen))
        through = self.through.copy()
        onward = self.onward.copy()
        leaving = self.between[opened]
        entering = self.between[:, opened].T.copy()
        for row, passage in enumerate(opened):
            np.minimum(through, through[:, [passage]] + leaving[row], out=through)
            np.minimum(onward, onward[:, [passage]] + entering[row], out=onward)
            np.minimum(leaving[row:], leaving[row:, [passage]] + leaving[row], out=leaving[row:])
            np.minimum(entering[row:], entering[row:, [passage]] + entering[row], out=entering[row:])
        return through, onward


@dataclass(frozen=True, eq=False)
class Border:
    """One vehicle's stops and passages. Its places are the stops, then passages' starts, then their ends."""

    navigator: Navigator
    stop_count: int
    crossing_cost: Int64s  # By passage, when staffed.
    staffs: Mask
    link_places: Ints  # By unstaffed crossing on a link.
    link_staffs: Mask

    @classmethod
    def of(cls, context: RoutingContext, costs: Costs, stops: Places, candidates: Candidates) -> "Border":
        crossings = costs.overlay.crossings
        lines = costs.network.lines
        vehicle_access = costs.vehicle_access
        staffs = candidates.staffing(crossings)
        crossing, backward = np.indices((len(crossings.line), 2)).reshape(2, -1)
        directed_edge = 2 * crossings.line[crossing] + backward
        is_drivable = (vehicle_access.directed_edge_access[directed_edge] != Access.CLOSED) & (
            vehicle_access.road_component[directed_edge >> 1] != NOWHERE
        )
        kept = np.asarray(staffs.any(axis=0))[crossing] & is_drivable
        crossing = crossing[kept]
        directed_edge = directed_edge[kept]
        road = directed_edge >> 1
        step_m = np.where(directed_edge & 1, -_HALF_PASSAGE_M, _HALF_PASSAGE_M)
        start, end = (
            np.clip(crossings.milepost[crossing] + side * step_m, lines.start(road), lines.end(road))
            for side in (-1, 1)
        )
        milepost = np.r_[start, end]
        ports = Snaps(np.r_[road, road], milepost, np.zeros(len(milepost)))
        places = stops.with_more([""] * len(milepost), np.column_stack(lines.position(milepost)), ports)
        crossing_cost = cost_of(costs.weigh(directed_edge, start, end) - costs.tariff.unattended_crossing)

        on_links = costs.overlay.crossings_on(stops.links, stops.link_tree)
        unstaffed = candidates.unstaffed(on_links)
        return cls(
            Navigator.of(context, costs, places),
            len(stops.ids),
            crossing_cost,
            staffs[:, crossing],
            np.argsort(stops.link)[on_links.line[unstaffed]],
            candidates.staffing(on_links)[:, unstaffed],
        )

    def passages(self, origins: Ints, destinations: Ints) -> Passages:
        """Return the passages of the legs between these stops, pair by pair."""
        navigator = self.navigator
        count = len(self.crossing_cost)
        starts = self.stop_count + np.arange(count)
        ends = self.stop_count + count + np.arange(count)
        penalty = cost_of(navigator.router.costs.tariff.unattended_crossing)
        on_link = penalty * np.bincount(self.link_places, minlength=self.stop_count)
        moves = ~navigator.router.places.coincide(origins, destinations)
        first = distinct(origins)
        last = distinct(destinations)
        row = np.searchsorted(first, origins)
        column = np.searchsorted(last, destinations)
        direct = cost_of(navigator.matrix(first, last))[row, column] - moves * (
            on_link[origins] + on_link[destinations]
        )
        is_at_link = (self.link_places[:, None] == origins) | (self.link_places[:, None] == destinations)
        return Passages(
            direct=direct,
            through=(cost_of(navigator.matrix(first, starts)) + self.crossing_cost - on_link[first, None])[
                row
            ],
            onward=(cost_of(navigator.matrix(ends, last)).T - on_link[last, None])[column],
            between=cost_of(navigator.matrix(ends, starts)) + self.crossing_cost,
            staffs=self.staffs,
            link_legs=is_at_link & moves,
            link_staffs=self.link_staffs,
            penalty=penalty,
        )
