"""Inputs to a scenario."""

from dataclasses import replace

from epiroute.scenario.inputs import Inputs
from epiroute.scenario.model import Scenario
from epiroute.zones import Zone, Zones


def assemble(inputs: Inputs) -> Scenario:
    settings = inputs.settings
    centres = [f.position for f in inputs.farms if f.infected and f.position]
    centres += [case.position for case in inputs.cases if case.position]
    zones = Zones(
        tuple(centres), settings.quarantine_km * 1000, settings.surveillance_km * 1000, inputs.polygons
    )
    farms = tuple(replace(f, zone=Zone(zones.at(*f.position)[0])) if f.position else f for f in inputs.farms)
    return Scenario(settings, inputs.roads, farms, inputs.sites, zones, inputs.warnings, inputs.cases)
