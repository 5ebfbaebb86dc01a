"""What a file can be to a scenario."""

from dataclasses import dataclass

from epiroute.scenario.read import layouts
from epiroute.scenario.read.layouts import Layout


@dataclass(frozen=True)
class Role:
    """A scenario must have one that is `needed`, and may have `several` of some."""

    label: str
    layout: Layout
    needed: bool = False
    several: bool = False


ROLES = {
    "roads": Role("Road map", layouts.ROADS, needed=True),
    "farms": Role("Farm register", layouts.FARMS, needed=True),
    "sites": Role("Sites", layouts.SITES, needed=True),
    "cases": Role("Cases", layouts.CASES, several=True),
    "zones": Role("Official zones", layouts.POLYGONS, several=True),
    "vehicles": Role("Vehicles", layouts.VEHICLES),
    "orders": Role("Orders", layouts.ORDERS),
    "calls": Role("Record of calls", layouts.CALLS),
    "movements": Role("Animal movements", layouts.MOVEMENTS),
    "closures": Role("Closed roads", layouts.CLOSURES, several=True),
    "corridors": Role("Designated routes", layouts.CORRIDORS, several=True),
}
