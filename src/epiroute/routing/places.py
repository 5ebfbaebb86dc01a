"""Stops that have joined the roads."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from epiroute.geodesy import Floats
from epiroute.network.boxes import BoxTree, build_box_tree
from epiroute.network.joining import Joins
from epiroute.network.lines import Ints, Lines, measure_lines
from epiroute.network.model import Network
from epiroute.network.roads import NO_BARRIER

LINK_KMH = 15
MID_ROAD = -1
_AT_JUNCTION_M = 0.001


@dataclass(frozen=True, eq=False)
class Places:
    """A *place* is a stop with its join on a road. Its *link* is the straight line between the two."""

    network: Network
    ids: Sequence[str]
    lon_lat: Floats
    joins: Joins

    @cached_property
    def junction(self) -> NDArray[np.int64]:
        """The junction at which each place joins, or MID_ROAD. Beside a barrier, the side matters."""
        lines, roads, (road, milepost, _) = self.network.lines, self.network.roads, self.joins
        to_start_m, to_end_m = milepost - lines.start(road), lines.end(road) - milepost
        nearer = roads.course_start[2 * road + (to_end_m < to_start_m)].astype(np.int64)
        is_there = (np.minimum(to_start_m, to_end_m) < _AT_JUNCTION_M) & (roads.barrier[nearer] == NO_BARRIER)
        return np.where(is_there, nearer, MID_ROAD)

    @cached_property
    def link(self) -> Ints:
        """Each place's line in `links`. They follow the roads' order, which keeps `link_tree` quick."""
        return np.argsort(np.argsort(self.joins.road, kind="stable"))

    @cached_property
    def link_points(self) -> Floats:
        """By place, the lon and lat of its stop and of its join."""
        return np.stack(
            [self.lon_lat, np.column_stack(self.network.lines.position(self.joins.milepost))], axis=1
        )

    @cached_property
    def links(self) -> Lines:
        """Drawn from the stop to the road."""
        ends = self.link_points[np.argsort(self.link)]
        return measure_lines(np.arange(0, 2 * len(ends) + 1, 2), ends[..., 0].ravel(), ends[..., 1].ravel())

    @cached_property
    def link_tree(self) -> BoxTree:
        return build_box_tree(self.links)

    def with_more(self, ids: Sequence[str], lon_lat: Floats, joins: Joins) -> "Places":
        """Return these places, followed by further ones."""
        all_joins = Joins._make(np.r_[own, more] for own, more in zip(self.joins, joins, strict=True))
        return Places(self.network, [*self.ids, *ids], np.vstack([self.lon_lat, lon_lat]), all_joins)

    def link_ends(self, place: Ints, backward: Ints) -> tuple[Floats, Floats]:
        """Return the mileposts where a drive along each place's link starts and ends."""
        return self.links.course_ends(2 * self.link[place] + backward)

    def coincide(self, origin: Ints, destination: Ints) -> NDArray[np.bool_]:
        """Whether each two places are at one point, so that no vehicle has to move."""
        lon, lat = self.lon_lat.T
        return np.asarray((lon[origin] == lon[destination]) & (lat[origin] == lat[destination]))
