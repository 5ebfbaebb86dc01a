"""The arrays that ruin and recreate works on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.rounds.problem import Floats, Ints, Stops


class Rules(NamedTuple):
    cost: Ints
    cost_to: Ints  # Transposed, so that all legs of one stop lie together in memory.
    clock: Ints
    service: Ints
    load: Ints
    level: Ints
    near: Stops  # For each stop: itself, then the nearest others.
    clock_limit: int
    load_limit: int
    borders: int


class Draft(NamedTuple):
    """A schedule in the making. A trip is a row of `stops`, with the site (0) at both ends.

    `claims` keeps the order across trips. Its even places stand for the levels and its odd ones for the
    borders. A trip with one level has a share in that place; any other has sole use of all between its two.
    """

    stops: Stops
    length: Ints
    cost: Ints
    clock: Ints
    load: Ints
    trip_of: Stops
    leg: Ints  # The cost from each stop to the next.
    claims: Ints


class Mood(NamedTuple):
    """How freely a search moves."""

    heat: float  # The mean loss that a step may make.
    laxity: float  # The fines adjust themselves until a limit is passed in this share of the steps.
    fine_change: float  # The share by which they may do so in one step.


class Work(NamedTuple):
    """What a search carries from step to step, and room for the lists of one step."""

    random: NDArray[np.uint64]
    fine: Floats  # For each unit over the limit, by LOAD and CLOCK.
    least_fine: Floats
    over: Ints  # Units over the limit in the kept draft, by LOAD and CLOCK.
    counts: Ints
    removed: Stops
    sort_key: Floats
    touched: Stops
    is_touched: NDArray[np.bool_]
    roomy: Stops


LOAD, CLOCK = range(2)
# Places in `counts`: two lists' lengths, the rows ever used, the kept trips and cost, and the best cost.
REMOVED, TOUCHED, ROWS, TRIPS, COST, BEST = range(6)
