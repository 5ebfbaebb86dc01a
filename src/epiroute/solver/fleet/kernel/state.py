"""The arrays that the search for vehicles' schedules works on. Units are those of the `FleetProblem`.

A *segment* sums up a run of calls in three numbers, after Vidal and others (2013): its least `duration`, and
the `early` and `late` times between which it can start and take no longer.
"""

from collections.abc import MutableSequence, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Floats, Int32s, Int64s, Mask, UInt8s

Records = Any  # A NumPy record array, whose fields the type checker cannot know.
Segment = tuple[int, int, int]
signed: Any = np.int64  # Keeps Numba from compiling a helper anew for each constant or width of integer.
unsigned: Any = np.uint64  # Spares Numba's test for an index from the end.

HASH_SLOTS = 128
EMPTY_SLOT = 255
HARD = 1e18  # A penalty that no gain outweighs.


def records(count: int, fields: Sequence[str]) -> Records:
    return np.zeros(count, [(name, np.int64) for name in fields]).view(np.recarray)


STOP_FIELDS = (
    *("load", "service", "rank", "release"),
    *("opens", "closes"),  # Of its first and its last window.
    *("first_window", "end_window"),  # Its rows in `window_opens` and `window_closes`.
    *("own_depot", "is_solo", "is_pinned"),  # A pinned stop is where a vehicle under way starts.
    "cost_alone",
)
VEHICLE_FIELDS = (
    *("depot", "profile", "capacity", "max_duration", "opens", "closes", "fixed_cost", "unit_cost"),
    *("type", "reloads", "turnaround"),
    "sibling",  # The next in a ring of vehicles that differ only in capacity and cost.
)
CALL_FIELDS = (
    "leg_duration",  # To the next stop.
    *("head_duration", "head_early", "head_late"),  # The segment from the depot up to and with this call.
    *("tail_duration", "tail_early", "tail_late"),  # The segment from this call back to the depot.
    "padding",  # Makes a record one line of the cache.
)
TRIP_FIELDS = (
    *("vehicle", "length", "load", "release"),
    *("leg_costs", "strangers"),  # What its legs add up to, and how many stops have another own depot.
    *("first_leg_cost", "first_leg_duration"),
    *("duration", "early", "late"),
    *("ready", "due"),  # What its vehicle's hours and other trips leave: the first start and the last return.
    *("rank_before", "rank_after"),  # Those of its vehicle's calls just before and after it, or NONE.
    "span",  # Under which it is counted, or NONE.
)


class FleetData(NamedTuple):
    """A `FleetProblem` as the kernel reads it.

    A row of `vehicles` is one vehicle that reloads, or all those of a type that make one trip.
    """

    cost_from: Int64s  # By profile, stop and column. The first `direct_columns` are places.
    cost_to: Int64s
    duration_from: Int64s
    duration_to: Int64s
    direct_columns: int
    near: Int32s  # By stop, the nearest others. The columns after the direct ones follow this order.
    near_index: UInt8s  # By stop, a hash table of the places in `near`.
    depot_count: int
    stops: Records
    vehicles: Records
    may_call: Mask  # By stop and type.
    choices: Int32s  # By stop: the vehicles that could serve it alone, cheapest first, then NONE.
    window_opens: Int64s
    window_closes: Int64s
    break_after: int
    break_length: int
    time_step: int
    is_timed: bool
    needs_timetable: bool  # Segments know no breaks and no gaps between windows. They then only sift.
    has_siblings: bool
    has_reloads: bool
    room: (
        Int64s  # By vehicle, its solo trips and rank: how many other trips may start in that rank or before.
    )
    solo_room: Int64s  # By vehicle and rank, likewise.
    rank_count: int  # This and the rest are from the problem's `Precedence`.
    border_count: int
    may_follow: Mask
    conflicts: Mask
    widened: Int64s
    crosses: Mask


class Schedule(NamedTuple):
    """A schedule in the making. A trip is a row of `stops`, with its depot at both ends."""

    stops: Int32s
    trips: Records
    calls: Records  # By stop, as are the next two.
    trip_of: Int32s
    leg_cost: Int64s  # To the next stop.
    chain: Int32s  # By vehicle that reloads: the number of its trips, then these in order.


class Calls(NamedTuple):
    """One trip, laid out for its timetable. `travel` ends with the way home. The last three are results."""

    travel: MutableSequence[int]
    service: MutableSequence[int]
    first_window: MutableSequence[int]
    end_window: MutableSequence[int]
    break_before: MutableSequence[int]
    break_after: MutableSequence[int]
    begin: MutableSequence[int]


class StepParams(NamedTuple):
    """How freely a search moves."""

    temperature: float  # The mean loss that a step may make, in units of cost.
    infeasible_share: float = 0.0  # The penalty adjusts until a load is too great in this share of the steps.
    penalty_change: float = 0.0  # The share by which it may do so in one step.
    absence_growth: float = 0.0  # What a missing stop gains in weight each time that it fails to get in.
    ruins: bool = True  # If not, each step only tries to place the next missing stop.


class SearchState(NamedTuple):
    """What a search carries from step to step, and room for the lists of one step."""

    random: NDArray[np.uint64]
    counts: Int64s
    prices: Floats
    absence_cost: Floats  # By stop.
    missing: Int32s
    free_trips: Int32s
    conflict_count: Int64s  # By depot and span: how many of its trips conflict with that span.
    trips_made: Int64s  # By vehicle and rank, as `room` counts them.
    solos_made: Int64s
    removed: Int32s
    sort_key: Floats
    touched: Int32s  # The trips that this step changed.
    is_touched: Mask
    cuts: Int32s  # By trip: the stops between the first two and between the last two are to be removed.
    stamp: Int64s  # By trip: when it was last looked at.
    touched_chains: Int32s
    is_chain_touched: Mask
    best: Int32s  # For each trip its vehicle, its length and its stops. NONE ends the list.
    timetable: Calls


# Places in `counts`: the lengths of five lists; the rows of `stops` ever used; the trips, the cost and the
# overload of the accepted schedule; the cost and the missing stops of the best one; the last stamp.
REMOVED, TOUCHED, TOUCHED_CHAINS, MISSING, FREE, ROWS, TRIPS, COST, OVERLOAD, BEST, BEST_MISSING, STAMP = (
    range(12)
)
# Places in `prices`, which are costs for each unit of overload.
PENALTY, MIN_PENALTY = range(2)
