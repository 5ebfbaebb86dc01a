"""Users' files to checked, frozen values."""

from epiroute.scenario.assembly import assemble
from epiroute.scenario.case_lists.account import CaseAccount, account_for_cases
from epiroute.scenario.config import scenario_schema, validate_settings
from epiroute.scenario.inputs import Inputs
from epiroute.scenario.loading import load_scenario, read_inputs
from epiroute.scenario.map_checks import check_against_map
from epiroute.scenario.model import Scenario
from epiroute.scenario.premises import Case, Farm, Position, Site, SiteKind, Status
from epiroute.scenario.settings import RoadSource, Settings

__all__ = [
    "Case",
    "CaseAccount",
    "Farm",
    "Inputs",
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
