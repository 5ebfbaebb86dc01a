"""What a file can be to a scenario."""

from dataclasses import dataclass

from epiroute.scenario.read import layouts
from epiroute.scenario.read.layouts import Layout
from epiroute.text import N_


@dataclass(frozen=True)
class Role:
    """A scenario must have one that is `needed`, and may have `several` of some."""

    label: str
    layout: Layout
    needed: bool = False
    several: bool = False


ROLES = {
    "roads": Role(N_("Road map"), layouts.ROADS, needed=True),
    "farms": Role(N_("Farm register"), layouts.FARMS, needed=True),
    "sites": Role(N_("Sites"), layouts.SITES, needed=True),
    "cases": Role(N_("Cases"), layouts.CASES, several=True),
    "zones": Role(N_("Official zones"), layouts.POLYGONS, several=True),
    "vehicles": Role(N_("Vehicles"), layouts.VEHICLES),
    "orders": Role(N_("Orders"), layouts.ORDERS),
    "calls": Role(N_("Record of calls"), layouts.CALLS),
    "movements": Role(N_("Animal movements"), layouts.MOVEMENTS),
    "closures": Role(N_("Closed roads"), layouts.CLOSURES, several=True),
    "corridors": Role(N_("Designated routes"), layouts.CORRIDORS, several=True),
}
