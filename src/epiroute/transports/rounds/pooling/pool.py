"""What the search for a pooled round is given, and the state that it works on. Knows no map."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Mask
from epiroute.routing.weights import Weights

RANKS = 3
NOBODY = -1
SOLOS_DEADLINE = RANKS  # After those of the ranks: the days in which all suspected farms are visited.

# The rows of a state. By farm:
# NOBODY for a farm in no trip, and at the ends of a trip.
PRACTICE = 0
PREVIOUS = 1
NEXT = 2
LEG_IN = 3  # The weight of the leg from the farm before.
# Of its trip.
TRIP_DURATION = 4
FIRST_RANK = 5
LAST_RANK = 6
# By practice:
TRIPS = 7  # Plus RANKS * first rank + last rank: how many such trips it makes.
SOLOS = TRIPS + RANKS * RANKS  # Plus the rank: how many suspected farms it visits.
# In column 0:
COST = SOLOS + RANKS


class Pool(NamedTuple):
    """Farms and practices by number. A farm can share a trip only with its `neighbours`, nearest first."""

    outward: Weights  # By farm and practice.
    homeward: Weights
    practices_by_cost: Int32s  # By farm: those that can visit it within a day, then NOBODY.
    neighbours: Int32s
    to_neighbour: Weights
    from_neighbour: Weights
    rank: Int64s  # A lower rank is visited first.
    is_solo: Mask
    own_practice: Int64s
    teams: Int64s
    visit_ticks: int
    trip_ticks: int
    stand_down_days: int
    order_across_trips: bool


def empty_state(pool: Pool) -> Int64s:
    state = np.zeros((COST + 1, max(pool.outward.shape)), np.int64)
    state[[PRACTICE, PREVIOUS, NEXT]] = NOBODY
    return state


def trips_of(pool: Pool, state: Int64s) -> dict[int, list[list[int]]]:
    """Return each practice's trips in driving order: to suspected farms first, then by rank."""
    practice, previous, following = state[[PRACTICE, PREVIOUS, NEXT], : len(pool.rank)].tolist()
    trips = []
    for farm, at in enumerate(practice):
        if at != NOBODY and previous[farm] == NOBODY:
            trips.append([farm])
            while following[trips[-1][-1]] != NOBODY:
                trips[-1].append(following[trips[-1][-1]])
    trips.sort(key=lambda trip: (not pool.is_solo[trip[0]], pool.rank[trip[0]], pool.rank[trip[-1]]))
    by_practice: dict[int, list[list[int]]] = {}
    for trip in trips:
        by_practice.setdefault(practice[trip[0]], []).append(trip)
    return by_practice
