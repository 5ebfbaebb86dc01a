"""Users' files to checked, frozen values."""

from epiroute.scenario.assembly import assemble
from epiroute.scenario.checks.case_account import CaseAccount, account_for_cases
from epiroute.scenario.checks.map_extent import check_against_map
from epiroute.scenario.loading import load_scenario, read_inputs
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.premises import Case, Farm, Position, Site, SiteKind, Status
from epiroute.scenario.model.road_orders import Closure, Corridor
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.settings import RoadSource, Settings
from epiroute.scenario.read.config import scenario_schema, validate_settings
from epiroute.scenario.read.inputs import Inputs

__all__ = [
    "Call",
    "Case",
    "CaseAccount",
    "Closure",
    "Corridor",
    "Farm",
    "Inputs",
    "OrderRow",
    "Position",
    "RoadSource",
    "Scenario",
    "Settings",
    "Site",
    "SiteKind",
    "Status",
    "account_for_cases",
    "assemble",
    "check_against_map",
    "load_scenario",
    "read_inputs",
    "scenario_schema",
    "validate_settings",
]
