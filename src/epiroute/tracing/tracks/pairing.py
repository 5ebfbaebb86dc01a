"""Which halts of a vehicle are calls, and which stops of its trips they are."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from epiroute.arrays import Floats
from epiroute.plan import PastCall, Schedule, Stop, Trip
from epiroute.tracing.tracks.calls import Halt
from epiroute.tracing.tracks.frame import Frame

_LATEST_S = 12 * 3600  # A call that is further from its planned time is another call.
EARLY_S = 3600
LATE_S = 2 * 3600


@dataclass(eq=False)
class Duty:
    """A trip of the plan. `made` holds, by the number of a stop, the halt that is or may be its call."""

    frame: Frame
    schedule: Schedule
    trip: Trip
    made: dict[int, Halt] = field(default_factory=dict)

    @cached_property
    def start_s(self) -> float:
        return self.frame.seconds(self.trip.start)

    @cached_property
    def end_s(self) -> float:
        return self.frame.seconds(self.trip.end) if self.trip.end else self.start_s + 3600 * self.trip.hours

    @cached_property
    def route(self) -> BaseGeometry:
        lines = [self.frame.xy(leg.line()) for leg in self.trip.legs]
        return shapely.MultiLineString([line for line in lines if len(line) > 1])

    @cached_property
    def site_xy(self) -> Floats:
        return np.asarray(self.frame.xy(self.trip.legs[-1].line()[-1])[0])

    def apart_s(self, seconds: float) -> float:
        """Return how far a time is from the trip. Ask only once `made` is complete."""
        return max(self._driven_s[0] - seconds, seconds - self._driven_s[1], 0)

    @cached_property
    def _driven_s(self) -> tuple[float, float]:
        """Its start and end: as it was driven if it has calls, and else as planned."""
        start_s = self.start_s
        end_s = self.end_s
        if self.made:
            first = min(self.made, key=lambda number: self.made[number].arrive_s)
            last = max(self.made, key=lambda number: self.made[number].leave_s)
            start_s += self.made[first].arrive_s - self.frame.seconds(self.trip.stops[first].arrive)
            end_s += self.made[last].arrive_s - self.frame.seconds(self.trip.stops[last].arrive)
            start_s = min(start_s, self.made[first].arrive_s)
            end_s = max(end_s, self.made[last].leave_s)
        return start_s, end_s


def duty_at(duties: list[Duty], seconds: float) -> Duty | None:
    nearest = min(duties, key=lambda duty: duty.apart_s(seconds), default=None)
    return nearest if nearest and nearest.apart_s(seconds) <= LATE_S else None


def pair(
    frame: Frame, halts: list[Halt], duties: list[Duty], past: list[PastCall]
) -> dict[Halt, Duty | PastCall]:
    """Give each planned call the halt at its farm that is nearest in time, and fill in `Duty.made`.

    A halt between two farms may serve a stop at each, since the vehicle need not move between them.
    """
    planned: dict[str, list[tuple[Duty | PastCall, int, Stop | PastCall]]] = {}
    for duty in duties:
        for number, stop in enumerate(duty.trip.stops):
            planned.setdefault(stop.farm, []).append((duty, number, stop))
    ahead = {(duty.trip.id, stop.farm) for duty in duties for stop in duty.trip.stops}
    for call in past:
        if (call.trip, call.farm) not in ahead:
            planned.setdefault(call.farm, []).append((call, 0, call))
    bids = []
    for halt in halts:
        for farm in halt.farms:
            for owner, number, expected in planned.get(farm, ()):
                seconds = frame.seconds(expected.arrive)
                apart_s = max(halt.arrive_s - seconds, seconds - halt.leave_s, 0)
                if apart_s <= _LATEST_S:
                    bids.append((len(halt.farms) > 1, apart_s, halt, farm, owner, number))
    paired: dict[Halt, Duty | PastCall] = {}
    taken: set[object] = set()
    for *_, halt, farm, owner, number in sorted(bids, key=lambda bid: bid[:2]):
        keys = [(halt, farm), (id(owner), number)]
        if taken.isdisjoint(keys):
            taken.update(keys)
            paired.setdefault(halt, owner)
            if isinstance(owner, Duty):
                owner.made[number] = halt
    # The two stops of one halt leave a second halt there without any, although it is as much planned.
    for is_doubtful, _, halt, _, owner, number in bids:
        if is_doubtful and isinstance(owner, Duty) and halt not in paired:
            others = owner.made.values()
            if sum(other is owner.made.get(number) for other in others) > 1:
                owner.made[number] = halt
                paired[halt] = owner
    return paired
