"""The road map, with what is worked out from it once for all sites. Each part loads on first use."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from epiroute.progress import Progress, silent
from epiroute.scenario.model.settings import RoadSource

if TYPE_CHECKING:
    from epiroute.export.directions import Atlas
    from epiroute.export.road_tiles import RoadTiles
    from epiroute.network.graph.network import Network


@dataclass(frozen=True, eq=False)
class MapParts:
    roads: RoadSource
    progress: Progress = silent

    @cached_property
    def network(self) -> "Network":
        from epiroute.network.prepare import load_network

        return load_network(self.roads, self.progress)

    @cached_property
    def road_tiles(self) -> "RoadTiles":
        from epiroute.export.road_tiles import RoadTiles

        return RoadTiles(self.network)

    @cached_property
    def atlas(self) -> "Atlas":
        from epiroute.export.directions import Atlas

        return Atlas(self.network)
