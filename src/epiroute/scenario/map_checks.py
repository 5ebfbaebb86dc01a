"""Checks that need the map's extent."""

from epiroute.errors import Notice
from epiroute.scenario.model import Scenario


def check_against_map(scenario: Scenario, bounds: tuple[float, float, float, float]) -> tuple[Notice, ...]:
    return ()
