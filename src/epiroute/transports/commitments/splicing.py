"""Where a vehicle is on its leg, and the leg that goes on from there by another way."""

import datetime
import math
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats
from epiroute.geodesy import distance_m
from epiroute.plan import Entries, Event, EventKind, Leg, Resumption, encode_line
from epiroute.scenario import Position, Settings
from epiroute.scenario.model.settings import Penalty
from epiroute.transports.clock import HOUR, MINUTE

_CLEAR_KM = 0.02  # A new way starts this far from a border, so that its side is in no doubt.
_OFF_CORNER_KM = 0.001  # At a junction itself, the road that the vehicle came by is in doubt.


class Whereabouts(NamedTuple):
    """A vehicle has driven `km` of its leg, along `line` and through `events`, and can go on at `time`."""

    km: float
    time: datetime.datetime
    line: Floats
    events: tuple[Event, ...]

    @property
    def position(self) -> Position:
        lon, lat = self.line[-1].tolist()
        return lon, lat


def whereabouts(
    leg: Leg, start: datetime.datetime, end: datetime.datetime, now: datetime.datetime, settings: Settings
) -> Whereabouts:
    """It drives at its mean speed from `start` to `end`, and finishes a disinfection that has begun."""
    km, time = (leg.resumed.km, leg.resumed.time) if leg.resumed else (0.0, start)
    stands = settings.costs.disinfection.amount("time") * HOUR
    halts = [
        each.km for each in leg.events if each.kind == "disinfection" and (each.km > km or not leg.resumed)
    ]
    pace = max(end - time - len(halts) * stands, datetime.timedelta(seconds=1)) / max(leg.km - km, 1e-6)
    for halt_km in halts:
        if time + (halt_km - km) * pace >= now:
            break
        time += (halt_km - km) * pace + stands
        km = halt_km
    has_halted = km in halts and time > start
    if time < now:
        km += (now - time) / pace
    for event in leg.events:
        if event.km - _CLEAR_KM < km <= event.km and not (has_halted and event.km in halts):
            km = max(event.km - _CLEAR_KM, leg.resumed.km if leg.resumed else 0)
            break
    passed = [event for event in leg.events if event.km < km or (has_halted and event.km <= km)]
    km = min(max([km, *(event.km + _CLEAR_KM for event in passed)]), leg.km)
    time = max(now, now + math.ceil((time - now) / MINUTE) * MINUTE)
    return Whereabouts(round(km, 3), time, _line_up_to(leg, km), tuple(passed))


def spliced(leg: Leg, start: datetime.datetime, here: Whereabouts, onward: Leg, settings: Settings) -> Leg:
    """Return `leg` as far as it is driven, and then `onward`. The vehicle set out on it at `start`."""
    costs = settings.costs
    events = (
        *here.events,
        *(each.model_copy(update={"km": round(each.km + here.km, 3)}) for each in onward.events),
    )
    kinds = [event.kind for event in here.events]
    hours = (here.time - start) / HOUR - kinds.count("disinfection") * costs.disinfection.amount("time")
    penalties: dict[EventKind, Penalty] = {
        "enter-surveillance": settings.surveillance_entry,
        "enter-quarantine": settings.quarantine_entry,
        "disinfection": costs.disinfection,
        "unattended-crossing": costs.unattended_crossing,
    }
    cost = hours if costs.by == "time" else here.km
    cost += sum(kinds.count(kind) * penalty.amount(costs.by) for kind, penalty in penalties.items())
    main_km = onward.main_km
    if main_km is not None and leg.main_km:
        main_km = round(main_km + leg.main_km * here.km / max(leg.km, 1e-6), 3)
    update = {
        "origin": leg.origin,
        "cost": round(cost + onward.cost, 4),
        "km": round(here.km + onward.km, 3),
        "drive_hours": round(hours + onward.drive_hours, 4),
        "entries": Entries(
            surveillance=kinds.count("enter-surveillance") + onward.entries.surveillance,
            quarantine=kinds.count("enter-quarantine") + onward.entries.quarantine,
        ),
        "disinfections": kinds.count("disinfection") + onward.disinfections,
        "unattended": kinds.count("unattended-crossing") + onward.unattended,
        "main_km": main_km,
        "events": events,
        "hazards": tuple(
            each.model_copy(update={"km": round(each.km + here.km, 3)}) for each in onward.hazards
        ),
        "resumed": Resumption(km=here.km, time=here.time),
        "geometry": encode_line(np.vstack([here.line, onward.line()[1:]])),
    }
    return onward.model_copy(update=update)


def _line_up_to(leg: Leg, km: float) -> Floats:
    line = leg.line()
    along_km = np.r_[0, np.cumsum(distance_m(*line[:-1].T, *line[1:].T))] / 1000
    for corner_km in along_km[-2:0:-1].tolist():
        if abs(km - corner_km) < _OFF_CORNER_KM:
            km = max(corner_km - _OFF_CORNER_KM, 0)
            break
    point = [round(float(np.interp(km, along_km, line[:, axis])), 6) for axis in range(2)]
    return np.vstack([line[along_km < km], point])
