"""The arrays that ruin and recreate works on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Floats, Int64s, Mask, UInt16s


class ProblemData(NamedTuple):
    """A `Problem` as the kernel reads it, in the same units. Index 0 is the site."""

    cost: Int64s
    cost_to: Int64s  # Transposed, so that all legs of one stop lie together in memory.
    duration: Int64s
    service: Int64s
    load: Int64s
    near: UInt16s  # For each stop: itself, then the nearest others.
    duration_limit: int
    load_limit: int
    rank: Int64s  # Dense. The rest is from the problem's `Precedence`.
    rank_count: int
    border_count: int
    must_precede: Mask
    must_follow: Mask
    conflicts: Mask
    widened: Int64s
    crosses: Mask


class Schedule(NamedTuple):
    """A schedule in the making. A trip is a row of `stops`, with the site (0) at both ends."""

    stops: UInt16s
    length: Int64s  # By trip, as are the next three.
    cost: Int64s
    duration: Int64s
    load: Int64s
    trip_of: UInt16s  # By stop.
    leg: Int64s  # The cost from each stop to the next.
    conflict_count: Int64s  # By span of ranks: how many of the trips conflict with it.


class AnnealingParams(NamedTuple):
    """How freely a search moves, for so many steps."""

    steps: int
    temperature: float  # The mean loss that a step may make, in units of cost.
    infeasible_share: float  # The penalties adjust until a limit is passed in this share of the steps.
    penalty_change: float  # The share by which they may do so in one step.


class SearchState(NamedTuple):
    """What a search carries from step to step, and room for the lists of one step."""

    random: NDArray[np.uint64]
    penalty: Floats  # The cost of each unit over the limit, by LOAD and DURATION.
    min_penalty: Floats
    excess: Int64s  # Units over the limit in the accepted schedule, by LOAD and DURATION.
    counts: Int64s
    removed: UInt16s  # The stops that this step took out.
    sort_key: Floats
    touched: UInt16s  # The trips that this step changed.
    is_touched: Mask
    open_trips: UInt16s  # The trips that may take a removed stop.


LOAD, DURATION = range(2)
# Places in `counts`: the lengths of `removed` and `touched`, the rows of `stops` ever used, the trips and the
# cost of the accepted schedule, and the cost of the best one.
REMOVED, TOUCHED, ROWS, TRIPS, COST, BEST = range(6)
