"""The part of a leg that its vehicle has yet to drive."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from epiroute.plan import Entries, Leg, encode_line
from epiroute.verify.clock import minute_of
from epiroute.verify.polylines import decode_lines
from epiroute.verify.traces import UNSURE, Passage, Trace

HERE_KM = 0.01  # What lies this near ahead of a vehicle may as well be behind it.


class Way(NamedTuple):
    """`leg` is what is left of `whole`, which is at `place` among its trip's legs, from `from_km` on."""

    place: int
    leg: Leg
    whole: Leg
    from_km: float = 0

    @property
    def is_cut(self) -> bool:
        return self.leg is not self.whole

    def placed(self, trace: Trace) -> Trace:
        """Return the trace of what is left, with its km counted from the start of the whole leg."""
        if not self.is_cut:
            return trace
        return trace._replace(
            km=trace.km + self.from_km,
            surveillance=[self._placed(passage) for passage in trace.surveillance],
            quarantine=[self._placed(passage) for passage in trace.quarantine],
        )

    def _placed(self, passage: Passage) -> Passage:
        if passage.km - passage.length_m / 2000 <= 2 * HERE_KM:
            passage = passage._replace(before=UNSURE, spare=passage.spare + 1)
        return passage._replace(km=passage.km + self.from_km)


def way_ahead(place: int, leg: Leg, sets_out: float, now: float, disinfection_minutes: float) -> Way | None:
    """Return None if the vehicle is at the leg's end. Times are in the minutes of `clock.py`."""
    if now <= sets_out and not leg.resumed:
        return Way(place, leg, leg)
    km = _km_driven(leg, sets_out, now, disinfection_minutes)
    lines, readable = decode_lines([leg.geometry])
    if not readable[0]:
        return Way(place, leg, leg)
    milepost = lines.milepost[0] + 1000 * km
    if milepost >= lines.milepost[-1] - 1000 * HERE_KM:
        return None
    onward = lines.lon_lat_of(0)[lines.milepost > milepost]
    line = np.vstack([np.column_stack(lines.position(np.array([milepost]))), onward])
    behind = Counter(event.kind for event in leg.events if event.km <= km + HERE_KM)
    left = {
        "geometry": encode_line(line),
        "events": tuple(event for event in leg.events if event.km > km + HERE_KM),
        "entries": Entries(
            surveillance=max(0, leg.entries.surveillance - behind["enter-surveillance"]),
            quarantine=max(0, leg.entries.quarantine - behind["enter-quarantine"]),
        ),
        "disinfections": max(0, leg.disinfections - behind["disinfection"]),
        "unattended": max(0, leg.unattended - behind["unattended-crossing"]),
    }
    return Way(place, leg.model_copy(update=left), leg, km)


def _km_driven(leg: Leg, sets_out: float, now: float, disinfection_minutes: float) -> float:
    """It moves at the mean speed of the leg, or of its new part, and stands at each disinfection."""
    km = 0.0
    minute = sets_out
    ends = sets_out + 60 * leg.drive_hours + leg.disinfections * disinfection_minutes
    halts = [event for event in leg.events if event.kind == "disinfection"]
    if leg.resumed:
        km = max(0.0, leg.resumed.km)
        minute = minute_of(leg.resumed.time)
        halts = [halt for halt in halts if halt.km > km or (halt.time and halt.time >= leg.resumed.time)]
    if now <= minute:
        return km
    driving = ends - minute - len(halts) * disinfection_minutes
    if driving <= 0 or leg.km <= km:
        return leg.km
    km_a_minute = (leg.km - km) / driving
    for halt in halts:
        reached = minute + max(0.0, halt.km - km) / km_a_minute
        if now <= reached:
            break
        km = max(km, halt.km)
        minute = reached + disinfection_minutes
    return km + max(0.0, now - minute) * km_a_minute
