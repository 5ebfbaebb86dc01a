"""Says which zones are lifted, since the map no longer shows them."""

from collections.abc import Iterator

from epiroute.errors import listed
from epiroute.scenario import Scenario
from epiroute.zones import Zone


def lifted_zones(scenario: Scenario) -> Iterator[str]:
    places = scenario.infected_places
    if names := [place.name for place in places if place.zone is Zone.FREE]:
        yield f"Both zones are lifted for {listed(names)}."
    names = [place.name for place in places if place.zone is Zone.SURVEILLANCE]
    if names and scenario.zones.quarantine_m:
        yield f"Quarantine is lifted for {listed(names)}."
