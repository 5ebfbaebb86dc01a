"""Random numbers that are the same on every machine."""

import numpy as np

from epiroute.kernels import lean_helper
from epiroute.solver.fleet.kernel.state import (
    SearchState,
    signed,
)


@lean_helper
def draw(state: SearchState) -> float:
    """Return a random number from 0 up to 1, by Knuth's 64-bit linear congruence."""
    state.random[0] = state.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(signed(state.random[0] >> np.uint64(11))) * 2.0**-53


@lean_helper
def draw_below(state: SearchState, count: int) -> int:
    return int(draw(state) * count)
