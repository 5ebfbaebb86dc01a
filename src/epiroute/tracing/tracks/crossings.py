"""Where a track enters and leaves quarantine, and whether the vehicle halted on its way out."""

from typing import Literal, NamedTuple

import numpy as np
import shapely

from epiroute.arrays import Floats
from epiroute.tracing.tracks.calls import CALL_M, CALL_S
from epiroute.tracing.tracks.frame import Frame, lengths
from epiroute.tracing.tracks.stays import Stay, stays
from epiroute.tracing.tracks.track import Track

HALT_REACH_M = 600  # A station may stand 500 m from its crossing.


class Crossing(NamedTuple):
    """`before` and `after` are the nearest fixes that are surely on either side. The next one is at `stop`.

    `start` is the `after` of the crossing before.
    """

    is_entry: bool
    start: int
    before: int
    after: int
    stop: int
    xy: Floats
    seconds: float


def crossings(frame: Frame, track: Track) -> list[Crossing]:
    """It takes two fixes on the other side to cross, so that a stray one cannot."""
    if frame.quarantine.is_empty:
        return []
    core, hull = frame.core_and_hull
    is_inside = shapely.contains_xy(core, track.xy)
    sure = np.flatnonzero(is_inside | ~shapely.contains_xy(hull, track.xy))
    is_same = np.diff(is_inside[sure]) == 0
    sure = sure[np.append(is_same, False) | np.append(False, is_same)] if len(sure) else sure
    changes = np.flatnonzero(np.diff(is_inside[sure]))
    afters = [0, *sure[changes + 1].tolist(), len(track.seconds)]
    found = []
    for number, before in enumerate(sure[changes].tolist()):
        start, after, stop = afters[number : number + 3]
        way = shapely.LineString(track.xy[before : after + 1])
        xy = shapely.get_coordinates(shapely.shortest_line(way, frame.border))[0]
        seconds = float(track.seconds[before] + track.seconds[after]) / 2
        found.append(Crossing(bool(is_inside[after]), start, before, after, stop, xy, seconds))
    return found


def stays_at(track: Track, crossing: Crossing, least_s: float) -> list[Stay]:
    """Return the stays of at least that length on the way to the crossing and from it."""
    start, stop = _fixes_around(track, crossing)
    if track.seen_s(start, stop) < least_s:
        return []
    return [stay for stay in stays(track, start, stop) if stay.seen_s >= least_s]


def halt_on_exit(
    frame: Frame, track: Track, crossing: Crossing, others: Floats
) -> Literal["halted", "drove-on", "not-seen"]:
    """`others` are places at which the vehicle stood for another reason."""
    least_s = least_halt_s(frame)
    centres = [stay.centre for stay in stays_at(track, crossing, least_s)]
    if any((lengths(others - centre) > CALL_M).all() for centre in centres):
        return "halted"
    # At a farm on the border, the call and the disinfection are one halt.
    if any(frame.border.distance(shapely.Point(centre)) <= CALL_M for centre in centres):
        return "not-seen"
    start, stop = _fixes_around(track, crossing)
    steps = slice(max(start - 1, 0), stop)
    is_long = np.diff(track.seconds[steps.start : stop + 1]) >= least_s
    if stop == len(track.seconds) or (track.is_gap[steps] & is_long).any():
        return "not-seen"
    return "drove-on"


def least_halt_s(frame: Frame) -> float:
    """A shorter halt may be a queue, unless the scenario's disinfection is itself as short."""
    return min(CALL_S, 3600 / 2 * frame.scenario.settings.costs.disinfection.amount("time"))


def _fixes_around(track: Track, crossing: Crossing) -> tuple[int, int]:
    is_far = lengths(track.xy[crossing.start : crossing.stop] - crossing.xy) > HALT_REACH_M
    far = np.flatnonzero(is_far) + crossing.start
    start = far[far <= crossing.before].max(initial=crossing.start - 1) + 1
    return int(start), int(far[far >= crossing.after].min(initial=crossing.stop))
