"""The columns of each kind of table, and the headers under which they are found with no setting."""

from epiroute.scenario.read.layouts.layout import POSITION_FORMS, ROW_NUMBERS, Layout, end_fields, find_header
from epiroute.scenario.read.layouts.premises import CASES, FARMS, POLYGONS, SITES
from epiroute.scenario.read.layouts.roads import CLOSURES, CORRIDORS, ROADS
from epiroute.scenario.read.layouts.transport import CALLS, MOVEMENTS, ORDERS, TRACKS, VEHICLES

__all__ = [
    "CALLS",
    "CASES",
    "CLOSURES",
    "CORRIDORS",
    "FARMS",
    "MOVEMENTS",
    "ORDERS",
    "POLYGONS",
    "POSITION_FORMS",
    "ROADS",
    "ROW_NUMBERS",
    "SITES",
    "TRACKS",
    "VEHICLES",
    "Layout",
    "end_fields",
    "find_header",
]
