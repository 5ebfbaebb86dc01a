"""What the files say, before cases are applied and zones are drawn."""

from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

from epiroute.errors import Notice
from epiroute.scenario.model import Case, Farm, Site, TableReport
from epiroute.scenario.settings import RoadSource, Settings
from epiroute.zones import Zone


@dataclass(frozen=True, eq=False)
class Inputs:
    """Each table checked on its own. Change it with `dataclasses.replace`, then `assemble` it."""

    settings: Settings
    roads: RoadSource
    farms: tuple[Farm, ...]
    sites: tuple[Site, ...]
    cases: tuple[Case, ...] = ()
    polygons: tuple[tuple[Zone, BaseGeometry], ...] = ()
    warnings: tuple[Notice, ...] = ()
    reports: tuple[TableReport, ...] = ()
