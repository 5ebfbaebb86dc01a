"""Stops that are snapped to the roads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints, Mask
from epiroute.network.graph.lines import Lines, measure_lines
from epiroute.network.graph.network import Network
from epiroute.network.graph.roads import NO_BARRIER
from epiroute.network.graph.rtree import RTree, build_rtree
from epiroute.network.links import LinkCrossing, link_crossings
from epiroute.network.snapping import Snaps

LINK_KMH = 15
MID_ROAD = -1
_AT_JUNCTION_M = 0.001


@dataclass(frozen=True, eq=False)
class Places:
    """A *place* is a stop with its snapped point. Its *link* is the straight line between the two.

    A vehicle that is in mid-drive is `heading` along a directed edge, by its place.
    """

    network: Network
    ids: Sequence[str]
    lon_lat: Floats
    snaps: Snaps
    heading: Mapping[int, int] = field(default_factory=dict)

    @cached_property
    def junction(self) -> Int64s:
        """The junction to which each place is snapped, or MID_ROAD. Beside a barrier, the side matters."""
        lines = self.network.lines
        roads = self.network.roads
        road, milepost, _ = self.snaps
        to_start_m = milepost - lines.start(road)
        to_end_m = lines.end(road) - milepost
        nearer = roads.directed_edge_start[2 * road + (to_end_m < to_start_m)].astype(np.int64)
        is_there = (np.minimum(to_start_m, to_end_m) < _AT_JUNCTION_M) & (roads.barrier[nearer] == NO_BARRIER)
        return np.where(is_there, nearer, MID_ROAD)

    @cached_property
    def link(self) -> Ints:
        """Each place's line in `links`. They follow the roads' order, which keeps `link_tree` quick."""
        return np.argsort(np.argsort(self.snaps.road, kind="stable"))

    @cached_property
    def link_points(self) -> Floats:
        """By place, the lon and lat of its stop and of its snapped point."""
        return np.stack(
            [self.lon_lat, np.column_stack(self.network.lines.position(self.snaps.milepost))], axis=1
        )

    @cached_property
    def links(self) -> Lines:
        """Drawn from the stop to the road."""
        ends = self.link_points[np.argsort(self.link)]
        return measure_lines(np.arange(0, 2 * len(ends) + 1, 2), ends[..., 0].ravel(), ends[..., 1].ravel())

    @cached_property
    def link_tree(self) -> RTree:
        return build_rtree(self.links)

    @cached_property
    def link_crossings(self) -> dict[int, LinkCrossing]:
        """By place, for those whose link crosses a motorway, railway, river or canal."""
        return link_crossings(self.network, self.lon_lat, self.snaps)

    def with_more(self, ids: Sequence[str], lon_lat: Floats, snaps: Snaps) -> "Places":
        """Return these places, followed by further ones."""
        all_snaps = Snaps._make(np.r_[own, more] for own, more in zip(self.snaps, snaps, strict=True))
        return Places(self.network, [*self.ids, *ids], np.vstack([self.lon_lat, lon_lat]), all_snaps)

    def turns_round(self, place: Ints, directed_edge: Ints) -> Mask:
        """Whether leaving each place by that directed edge means turning round on the road."""
        back = np.full(len(self.ids), MID_ROAD)
        back[list(self.heading)] = [edge ^ 1 for edge in self.heading.values()]
        return np.asarray(back[place] == directed_edge)

    def link_ends(self, place: Ints, backward: Ints) -> tuple[Floats, Floats]:
        """Return the mileposts where a drive along each place's link starts and ends."""
        return self.links.directed_edge_ends(2 * self.link[place] + backward)

    def coincide(self, origin: Ints, destination: Ints) -> Mask:
        """Whether each two places are at one point, so that no vehicle has to move."""
        lon, lat = self.lon_lat.T
        return np.asarray((lon[origin] == lon[destination]) & (lat[origin] == lat[destination]))
