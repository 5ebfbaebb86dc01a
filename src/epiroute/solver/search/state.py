"""The arrays that ruin and recreate works on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Floats, Int64s, Mask, UInt16s


class Rules(NamedTuple):
    cost: Int64s
    cost_to: Int64s  # Transposed, so that all legs of one stop lie together in memory.
    duration: Int64s
    service: Int64s
    load: Int64s
    level: Int64s
    near: UInt16s  # For each stop: itself, then the nearest others.
    duration_limit: int
    load_limit: int
    borders: int


class Draft(NamedTuple):
    """A schedule in the making. A trip is a row of `stops`, with the site (0) at both ends.

    `claims` keeps the order across trips. Its even places stand for the levels and its odd ones for the
    borders. A trip with one level has a share in that place; any other has sole use of all between its two.
    """

    stops: UInt16s
    length: Int64s
    cost: Int64s
    duration: Int64s
    load: Int64s
    trip_of: UInt16s
    leg: Int64s  # The cost from each stop to the next.
    claims: Int64s


class AnnealingParams(NamedTuple):
    """How freely a search moves."""

    heat: float  # The mean loss that a step may make.
    laxity: float  # The fines adjust themselves until a limit is passed in this share of the steps.
    fine_change: float  # The share by which they may do so in one step.


class Work(NamedTuple):
    """What a search carries from step to step, and room for the lists of one step."""

    random: NDArray[np.uint64]
    fine: Floats  # For each unit over the limit, by LOAD and CLOCK.
    least_fine: Floats
    over: Int64s  # Units over the limit in the kept draft, by LOAD and CLOCK.
    counts: Int64s
    removed: UInt16s
    sort_key: Floats
    touched: UInt16s
    is_touched: Mask
    roomy: UInt16s


LOAD, DURATION = range(2)
# Places in `counts`: two lists' lengths, the rows ever used, the kept trips and cost, and the best cost.
REMOVED, TOUCHED, ROWS, TRIPS, COST, BEST = range(6)
