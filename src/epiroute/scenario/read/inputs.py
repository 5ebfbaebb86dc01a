"""What the files say, before cases are applied and zones are drawn."""

from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

from epiroute.errors import Notice
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.movements import MovementSource
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Case, Farm, Site, TableReport
from epiroute.scenario.model.road_orders import Closure, Corridor
from epiroute.scenario.model.settings import RoadSource, Settings
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.scenario.read.advice import SourceSection
from epiroute.zones import Zone


@dataclass(frozen=True, eq=False)
class Inputs:
    """Each table checked on its own. Change it with `dataclasses.replace`, then `assemble` it.

    `cases` has every row of the case lists. `replaced_list` says for which of them another file was read.
    """

    settings: Settings
    roads: RoadSource
    farms: tuple[Farm, ...]
    sites: tuple[Site, ...]
    cases: tuple[Case, ...] = ()
    polygons: tuple[tuple[Zone, BaseGeometry], ...] = ()
    warnings: tuple[Notice, ...] = ()
    reports: tuple[TableReport, ...] = ()
    sections: tuple[SourceSection, ...] = ()
    replaced_list: int = 0
    vehicles: tuple[Vehicle, ...] = ()
    calls: tuple[Call, ...] = ()
    closures: tuple[Closure, ...] = ()
    corridors: tuple[Corridor, ...] = ()
    orders: tuple[OrderRow, ...] = ()
    movements: MovementSource | None = None
