"""Directions in words, worked out from a leg's line and the map, so that a stored plan is enough."""

from epiroute.export.directions.steps import Step, leg_steps
from epiroute.export.directions.stretches import Atlas

__all__ = ["Atlas", "Step", "leg_steps"]
