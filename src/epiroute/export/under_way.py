"""What is behind a trip that is under way, and what is still to be driven.

A sheet or a track starts from where the vehicle was when it was issued, and not from the plan's `now`.
So it stays the same for as long as the trip is kept.
"""

import datetime
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats
from epiroute.geodesy import distance_m
from epiroute.plan import Event, Leg, Resumption, Stop, Trip

_LEAST_KM = 0.02  # A leg that is resumed so soon is resumed at its origin.


class Onset(NamedTuple):
    """Where a sheet starts: in leg number `leg`, counted from 0, and at its origin unless it is `resumed`."""

    leg: int = 0
    resumed: Resumption | None = None
    issued: datetime.datetime = datetime.datetime.min

    def has_passed(self, leg: int, event: Event) -> bool:
        if leg != self.leg or not self.resumed:
            return leg < self.leg
        # A disinfection that has not begun is still to be made, even if the new way starts after it.
        return event.km <= self.resumed.km and not (event.time and event.time >= self.issued)


def stops_behind(trip: Trip, now: datetime.datetime | None) -> tuple[Stop, ...]:
    return tuple(stop for stop in trip.stops if now and stop.arrive < now)


def stops_ahead(trip: Trip, now: datetime.datetime | None) -> tuple[Stop, ...]:
    return trip.stops[len(stops_behind(trip, now)) :]


def was_issued_under_way(trip: Trip) -> bool:
    return bool(trip.issued and trip.issued > trip.start)


def call_in_progress(trip: Trip) -> Stop | None:
    """Return the stop at which the vehicle stood when its sheet was issued."""
    for stop in stops_behind(trip, trip.issued)[-1:]:
        if stop.leave and trip.issued and stop.leave > trip.issued:
            return stop
    return None


def onset_of(trip: Trip) -> Onset:
    if not trip.issued or not was_issued_under_way(trip):
        return Onset()
    starts_at_farm = bool(trip.stops) and trip.legs[0].origin == trip.stops[0].farm
    reached = len(stops_behind(trip, trip.issued)) - starts_at_farm
    leg = max([0, reached, *(index for index, each in enumerate(trip.legs) if each.resumed)])
    resumed = trip.legs[leg].resumed
    return Onset(leg, resumed if resumed and resumed.km > _LEAST_KM else None, trip.issued)


def split_lines(trip: Trip) -> tuple[list[Floats], list[Floats]]:
    """Return the lines behind its onset, and one line for each leg from there on."""
    onset = onset_of(trip)
    lines = [leg.line() for leg in trip.legs]
    behind = lines[: onset.leg]
    ahead = lines[onset.leg :]
    if onset.resumed:
        driven, ahead[0] = _cut(trip.legs[onset.leg], onset.resumed.km)
        behind.append(driven)
    return behind, ahead


def _cut(leg: Leg, km: float) -> tuple[Floats, Floats]:
    """The old way and the new one meet at a point of the line. Each part has at least two points."""
    line = leg.line()
    along_m = np.append(0, np.cumsum(distance_m(*line[:-1].T, *line[1:].T)))
    joint = int(np.abs(along_m - along_m[-1] * km / max(leg.km, km)).argmin())
    driven = line[: joint + 1]
    rest = line[joint:]
    return (driven if len(driven) > 1 else driven[[0, 0]]), (rest if len(rest) > 1 else rest[[0, 0]])
