"""Warnings of the stops that are joined to their road across a motorway, railway, river or canal."""

from collections.abc import Iterable, Iterator

from epiroute.errors import Notice
from epiroute.plan import Hazard, Leg
from epiroute.scenario import Scenario


def link_warnings(scenario: Scenario, legs: Iterable[Leg]) -> Iterator[Notice]:
    """Yield one for each stop, however many legs begin or end there."""
    by_stop: dict[str, Hazard] = {}
    for leg in legs:
        for hazard in leg.hazards:
            if hazard.kind == "link-crossing":
                by_stop.setdefault(hazard.stop, hazard)
    for stop, hazard in by_stop.items():
        what = hazard.in_words
        yield Notice(
            "link-crossing",
            f"Ask for the way in to {stop}. Then move its position to its gate, or add its drive to the map. "
            f"{what[0].upper()}{what[1:]}, at {hazard.lon:.5f},{hazard.lat:.5f}. No road nearby that the "
            "vehicle can use avoids that.",
            (stop,) if stop in scenario.farm_by_id else (),
        )
