"""Prepares a draft's road map. That can take minutes, so it is kept apart from reading the tables."""

from dataclasses import dataclass, field
from pathlib import Path

from epiroute.errors import InputError, Notice
from epiroute.network.graph.network import Network
from epiroute.network.layers.reader import describe_layer
from epiroute.network.prepare import load_network
from epiroute.progress import Progress, silent
from epiroute.scenario.model.settings import RoadSource
from epiroute.scenario.model.sources import RoadLayer
from epiroute.scenario.read.ledger import Ledger, SourceNotes, keeping, start_source
from epiroute.scenario.tables.paths import locate
from epiroute.setup.draft import Source


@dataclass
class RoadMap:
    """`network` is None if there are `problems`."""

    network: Network | None = None
    roads: RoadSource = field(default_factory=lambda: RoadSource(Path()))
    problems: tuple[str, ...] = ()
    notes: SourceNotes = field(default_factory=lambda: SourceNotes(None))
    ledger: Ledger = field(default_factory=Ledger)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.network.warnings if self.network else ()


def prepare_map(source: Source, folder: Path, progress: Progress = silent) -> RoadMap:
    road_map = RoadMap()
    with keeping(road_map.ledger):
        road_map.notes = start_source(None)
        try:
            file = locate(source.file, folder, source.file).resolve()
            road_map.roads = RoadSource(file, RoadLayer.model_validate(source.section()))
            road_map.network = load_network(road_map.roads, progress)
            if not source.is_openstreetmap and road_map.notes.table is None:  # It came from the cache.
                describe_layer(road_map.roads)
        except InputError as error:
            road_map.problems = error.problems
    road_map.notes.problems = [*road_map.problems, *(warning.message for warning in road_map.warnings)]
    return road_map
