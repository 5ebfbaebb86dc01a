"""Proposed stations, as the API gives them."""

from epiroute import api
from epiroute.progress import Progress
from epiroute.scenario import Scenario


def propose(scenario: Scenario, count: int | None, progress: Progress) -> object:
    return api.propose_stations(scenario, count=count, progress=progress)
