"""A *weight* is a cost and a duration in one integer.

The cost is in the high bits. Adding weights adds both, and the least weight has the least cost and,
among equal costs, the least time. So a search yields the cost and the duration of the same way.
"""

from collections.abc import Callable
from typing import Literal, TypeVar, cast

import numpy as np

from epiroute.arrays import Floats, Int64s

By = Literal["time", "distance"]
Weights = Int64s
_W = TypeVar("_W", int, Weights)

DURATION_BITS = 25  # 93 hours on one leg.
_DURATION_MASK = (1 << DURATION_BITS) - 1
TICKS_PER_HOUR = 360_000
TICKS_PER_MINUTE = TICKS_PER_HOUR // 60
TICKS_PER_DAY = 24 * TICKS_PER_HOUR
COST_STEPS: dict[By, int] = {"time": 3_600_000, "distance": 100_000}  # Milliseconds; centimetres.
NO_WAY = 2**62 - 1  # Two of these still add up within an int64.

# In a kernel, this keeps Numba from compiling a function anew for each constant or width of integer.
as_int64 = cast(Callable[[int], int], np.int64)


def pack(by: By, cost: float, duration_hours: float = 0) -> int:
    """Return the weight of a cost in hours or km, and a duration."""
    return (round(cost * COST_STEPS[by]) << DURATION_BITS) + ticks(duration_hours)


def driving(by: By, length_m: Floats, kmh: Floats | float) -> Weights:
    """Return the weight of each drive. Costs round up, which keeps A*'s estimate a lower bound."""
    hours = length_m / 1000 / kmh
    cost = np.ceil((hours if by == "time" else length_m / 1000) * COST_STEPS[by]).astype(np.int64)
    weight: Weights = (cost << DURATION_BITS) + np.rint(hours * TICKS_PER_HOUR).astype(np.int64)
    return weight


def scaled(weight: Weights, factor: float) -> Weights:
    """Return the weights with their costs multiplied, and their durations as they were."""
    cost: Int64s = np.ceil(cost_of(weight) * factor).astype(np.int64)
    return (cost << DURATION_BITS) + duration_of(weight)


def cost_of(weight: _W) -> _W:
    return weight >> DURATION_BITS


def duration_of(weight: _W) -> _W:
    return weight & _DURATION_MASK


def ticks(hours: float) -> int:
    return round(hours * TICKS_PER_HOUR)
