"""The times at which a vehicle was near a farm for five minutes or more."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epiroute.arrays import Floats
from epiroute.tracing.tracks.frame import Frame, lengths
from epiroute.tracing.tracks.stays import MAX_GAP_S, SCATTER_M, Stay, runs, stays
from epiroute.tracing.tracks.track import Track

CALL_M = 100
CALL_S = 300
_YARD_M = 50  # A vehicle may stand so far from the farm's own position.
_BRIEF_S = 150  # An absence, or a stray fix, that does not make two calls of one.
_MAX_NEIGHBOURS = 10
_MIN_CREEP_M = 60
_TURNING_BACK = -0.5  # The cosine of the angle between the way in and the way out.
_MAX_QUEUE_S = 1200


@dataclass(frozen=True, eq=False)
class Halt:
    """It was at one of `farms`, the nearest first. Anything within `doubt_m` of it may be the true cause."""

    farms: tuple[str, ...]
    arrive_s: float
    leave_s: float
    centre: Floats
    doubt_m: float
    is_queue: bool


@dataclass(frozen=True)
class _NearStay:
    stay: Stay
    farms: list[int]
    doubt_m: float


def halts_near_farms(frame: Frame, track: Track) -> list[Halt]:
    reach_m = CALL_M + 4 * SCATTER_M
    is_near = frame.farms.query(track.xy, distance_upper_bound=reach_m)[0] < reach_m
    is_near[1:-1] |= is_near[:-2] & is_near[2:]
    found = [stay for start, stop in runs(track, is_near, CALL_S) for stay in stays(track, start, stop)]
    groups = _by_farm(track, _near_stays(frame, found))
    calls = [group for group in groups if sum(each.stay.seen_s for each in group) >= CALL_S]
    return [_halt(frame, track, group) for group in _rejoined(track, calls)]


def _near_stays(frame: Frame, found: list[Stay]) -> Iterator[_NearStay]:
    centres = np.reshape([stay.centre for stay in found], (-1, 2))
    distances, farms = frame.farms.query(centres, _MAX_NEIGHBOURS, distance_upper_bound=2 * CALL_M)
    for stay, away_m, near in zip(found, distances.tolist(), farms.tolist(), strict=True):
        if away_m[0] <= CALL_M:
            error_m = 2 * SCATTER_M / (stay.stop - stay.start) ** 0.5
            doubt_m = away_m[0] + _YARD_M + error_m
            yield _NearStay(stay, near[: bisect(away_m, min(doubt_m, CALL_M + error_m))], doubt_m)


def _by_farm(track: Track, near: Iterator[_NearStay]) -> list[list[_NearStay]]:
    """Join the stays of one call, as at the gate and then in the yard."""
    groups: list[list[_NearStay]] = []
    main = None  # The longest stay of the last group.
    for each in near:
        if main and _follows(track, groups[-1][-1].stay, each.stay):
            is_brief = min(main.stay.seen_s, each.stay.seen_s) < CALL_S
            if each.farms[0] == main.farms[0] or (is_brief and set(each.farms) & set(main.farms)):
                groups[-1].append(each)
                main = _longest([main, each])
                continue
        groups.append([each])
        main = each
    return groups


def _follows(track: Track, stay: Stay, later: Stay) -> bool:
    apart_s = track.seconds[later.start] - track.seconds[stay.stop - 1]
    return bool(apart_s <= MAX_GAP_S and track.seen_s(stay.stop, later.start) <= _BRIEF_S)


def _rejoined(track: Track, calls: list[list[_NearStay]]) -> list[list[_NearStay]]:
    """Join two calls at one farm with only a few minutes between them, as where fixes have strayed."""
    joined = calls[:1]
    for call in calls[1:]:
        away_s = track.seconds[call[0].stay.start] - track.seconds[joined[-1][-1].stay.stop - 1]
        if away_s <= CALL_S + _BRIEF_S and _longest(call).farms[0] == _longest(joined[-1]).farms[0]:
            joined[-1] = joined[-1] + call
        else:
            joined.append(call)
    return joined


def _longest(group: list[_NearStay]) -> _NearStay:
    return max(group, key=lambda each: each.stay.seen_s)


def _halt(frame: Frame, track: Track, group: list[_NearStay]) -> Halt:
    longest_first = sorted(group, key=lambda each: -each.stay.seen_s)
    main = longest_first[0]
    telling = [each for each in longest_first if each.stay.seen_s >= min(CALL_S, main.stay.seen_s / 2)]
    farms = dict.fromkeys(frame.farm_ids[farm] for each in telling for farm in each.farms)
    start = group[0].stay.start
    stop = group[-1].stay.stop
    arrive_s = float(track.spans[start, 0])
    leave_s = float(track.spans[stop - 1, 1])
    is_queue = leave_s - arrive_s <= _MAX_QUEUE_S and _is_queue(track, start, stop, main.stay)
    return Halt(tuple(farms), arrive_s, leave_s, main.stay.centre, main.doubt_m, is_queue)


def _is_queue(track: Track, start: int, stop: int, longest: Stay) -> bool:
    """Whether the vehicle crept past without turning back, and never stood for five minutes."""
    xy = track.xy[start:stop]
    seconds = track.seconds[start:stop]
    middle = xy.mean(axis=0)
    came = middle - track.xy[max(start - 1, 0)]
    went = track.xy[min(stop, len(track.xy) - 1)] - middle
    onward = xy[-1] - xy[0]
    turns_back = came @ went < _TURNING_BACK * lengths(came) * lengths(went)
    if turns_back or (came + went) @ onward <= 0 or lengths(onward) < _MIN_CREEP_M:
        return False
    if longest.seen_s < CALL_S:
        return True
    # With few fixes, a slow creep looks like one stay. It fits a steady speed better than standing does.
    if longest.stop - longest.start < 2:
        return False
    xy = track.xy[longest.start : longest.stop]
    seconds = track.seconds[longest.start : longest.stop]
    seconds = seconds - seconds.mean()
    along_m = xy @ onward / lengths(onward)
    speed_m_s = seconds @ along_m / max(seconds @ seconds, 1)
    return bool(speed_m_s * CALL_S > _MIN_CREEP_M)
