"""What the search for a pooled round is given, and the assignment that it works on. Knows no map."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Mask
from epiroute.routing.weights import Weights
from epiroute.solver.precedence import driving_order

RANKS = 3
NONE = -1
SOLOS_DEADLINE = RANKS  # After those of the ranks: the days in which all suspected farms are visited.

# An assignment is one array, so that one journal can undo any change. These are its rows.
# By farm, with NONE for a farm in no trip, and at the ends of a trip:
SITE = 0
PREVIOUS = 1
NEXT = 2
LEG_IN = 3  # The weight of the leg from the farm before.
# By farm, about its whole trip:
TRIP_DURATION = 4
FIRST_RANK = 5
LAST_RANK = 6
# By site:
TRIPS = 7  # Plus the number of a span of ranks (see `Precedence`): how many such trips it makes.
SOLOS = TRIPS + RANKS * RANKS  # Plus the rank: how many suspected farms it visits.
# In column 0:
COST = SOLOS + RANKS


class Pool(NamedTuple):
    """Farms and sites by number. A farm can share a trip only with its `neighbours`, nearest first."""

    outward: Weights  # By farm and site.
    homeward: Weights
    sites_by_cost: Int32s  # By farm: those that can visit it within a day, then NONE.
    neighbours: Int32s
    to_neighbour: Weights
    from_neighbour: Weights
    rank: Int64s
    is_solo: Mask  # Under suspicion, and so on a trip of its own.
    own_site: Int64s
    teams: Int64s
    visit_ticks: int
    trip_ticks: int
    stand_down_days: int
    may_follow: Mask  # These two are tables of the solver's `Precedence`.
    conflicting_spans: Int64s


def empty_assignment(pool: Pool) -> Int64s:
    assignment = np.zeros((COST + 1, max(pool.outward.shape)), np.int64)
    assignment[[SITE, PREVIOUS, NEXT]] = NONE
    return assignment


def trips_of(pool: Pool, assignment: Int64s) -> dict[int, list[list[int]]]:
    """Return each site's trips in driving order: to suspected farms first, then by rank."""
    site, previous, following = assignment[[SITE, PREVIOUS, NEXT], : len(pool.rank)].tolist()
    trips = []
    for farm, at in enumerate(site):
        if at != NONE and previous[farm] == NONE:
            trips.append([farm])
            while following[trips[-1][-1]] != NONE:
                trips[-1].append(following[trips[-1][-1]])
    trips.sort(
        key=lambda trip: (not pool.is_solo[trip[0]], driving_order(pool.rank[trip[0]], pool.rank[trip[-1]]))
    )
    by_site: dict[int, list[list[int]]] = {}
    for trip in trips:
        by_site.setdefault(site[trip[0]], []).append(trip)
    return by_site
