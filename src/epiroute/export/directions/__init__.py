"""Directions in words, worked out from a leg's line and the map, so that a stored plan is enough.

In: a `Leg` and the road `Network`. Out: its `Step`s, each at its km from the start of the leg. Within the
package, lengths are in metres and turns in degrees.
"""

from epiroute.export.directions.steps import Step, as_continued, leg_steps
from epiroute.export.directions.stretches import Atlas

__all__ = ["Atlas", "Step", "as_continued", "leg_steps"]
