"""How a vehicle's track departs from its trips. What the log does not show is never held against it."""

from collections.abc import Iterator

import numpy as np
import shapely

from epiroute.arrays import Floats
from epiroute.plan import Stop
from epiroute.tracing.tracks.calls import CALL_M, CALL_S, Halt
from epiroute.tracing.tracks.crossings import HALT_REACH_M, Crossing, halt_on_exit, least_halt_s
from epiroute.tracing.tracks.frame import SITE_M, Frame, lengths
from epiroute.tracing.tracks.pairing import LATE_S, Duty
from epiroute.tracing.tracks.results import Finding
from epiroute.tracing.tracks.stays import stays
from epiroute.tracing.tracks.track import Track

_OFF_ROUTE_M = 100
_FAST_M_S = 25
_NEAR_FARM_M = 500
_SAME_DAY_S = 12 * 3600


def unmade_stops(frame: Frame, track: Track, duty: Duty, others: list[Halt]) -> Iterator[Finding]:
    """`others` are the halts near farms that are not counted as calls."""
    doubted = {farm for halt in others if not duty.apart_s(halt.arrive_s) for farm in halt.farms}
    for number, stop in enumerate(duty.trip.stops):
        farm = frame.scenario.farm_by_id.get(stop.farm)
        if number in duty.made or not farm or not farm.position:
            continue
        doubt = _why_not_seen(frame, track, duty, number, frame.xy(farm.position)[0])
        if stop.farm in doubted:
            doubt = "the vehicle was near it, but that is not counted as a call. Ask the driver"
        message = f"{stop.farm} is not seen: {doubt}." if doubt else f"{stop.farm} was skipped."
        yield Finding(
            kind="not-seen" if doubt else "skipped-farm",
            time=stop.arrive,
            position=farm.position,
            farms=(stop.farm,),
            message=message,
        )


def _why_not_seen(frame: Frame, track: Track, duty: Duty, number: int, farm_xy: Floats) -> str:
    """Return why the log cannot show that a stop was skipped, or nothing if it does."""
    earlier = [halt.leave_s for each, halt in duty.made.items() if each < number]
    later = [halt.arrive_s for each, halt in duty.made.items() if each > number]
    start_s, end_s = _window(track, duty, max(earlier, default=None), min(later, default=None))
    if doubt := _halt_nearby(frame, track, duty, farm_xy):
        return doubt
    if track.seconds[-1] < end_s:
        return f"the log ends at {_clock(frame, track.seconds[-1], duty.trip.stops[number])}"
    if track.seconds[0] > start_s:
        return f"the log begins at {_clock(frame, track.seconds[0], duty.trip.stops[number])}"
    fixes = track.between(min(start_s, duty.start_s), max(end_s, duty.end_s))
    first = max(fixes.start - 1, 0)
    for step in (np.flatnonzero(track.is_gap[first : fixes.stop]) + first).tolist():
        first_s, last_s = track.seconds[step : step + 2]
        away_m = lengths(track.xy[step : step + 2] - farm_xy)
        is_in_turn = last_s > start_s and first_s < end_s
        has_time = last_s - first_s >= CALL_S + away_m.sum() / _FAST_M_S
        if (is_in_turn and has_time) or away_m.min() <= 2 * CALL_M:
            times = (_clock(frame, each, duty.trip.stops[number]) for each in (first_s, last_s))
            return "the log has a gap from {} to {}".format(*times)
    return ""


def _window(track: Track, duty: Duty, after_s: float | None, before_s: float | None) -> tuple[float, float]:
    """Return when a stop had its turn: between the calls next to it, or the times at the site."""
    if after_s is None and before_s is None:
        return duty.start_s + CALL_S, _back_s(track, duty, None)
    if after_s is None:
        assert before_s is not None
        at_site = _times_at_site(track, duty, before_s - _SAME_DAY_S, before_s)
        after_s = at_site[-1] if len(at_site) else min(duty.start_s, before_s)
    if before_s is None:
        before_s = _back_s(track, duty, after_s)
    return min(after_s, before_s), max(after_s, before_s)


def _back_s(track: Track, duty: Duty, last_call_s: float | None) -> float:
    """Return when the trip was over. Without a call, that needs a drive from the site and back."""
    latest_s = max(duty.end_s, last_call_s or 0) + LATE_S
    if last_call_s is None:
        fixes = track.between(duty.start_s, duty.end_s)
        away = np.flatnonzero(lengths(track.xy[fixes] - duty.site_xy) > 2 * SITE_M)
        if len(away) < 2:
            return latest_s
        last_call_s = float(track.seconds[fixes][away[-1]])
    at_site = _times_at_site(track, duty, last_call_s, latest_s)
    return float(at_site[0]) if len(at_site) else latest_s


def _times_at_site(track: Track, duty: Duty, start_s: float, end_s: float) -> Floats:
    fixes = track.between(start_s, end_s)
    return np.asarray(track.seconds[fixes][lengths(track.xy[fixes] - duty.site_xy) <= SITE_M])


def _halt_nearby(frame: Frame, track: Track, duty: Duty, farm_xy: Floats) -> str:
    """The register may have the farmhouse, and the animals may be down the lane."""
    fixes = track.between(duty.start_s, duty.end_s + LATE_S)
    near = np.flatnonzero(lengths(track.xy[fixes] - farm_xy) <= _NEAR_FARM_M) + fixes.start
    for run in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1) if len(near) else ():
        for stay in stays(track, int(run[0]), int(run[-1]) + 1):
            if stay.seen_s < CALL_S or frame.farms.query(stay.centre)[0] <= CALL_M:
                continue
            is_at_border = shapely.dwithin(frame.border, shapely.Point(stay.centre), CALL_M)
            if not is_at_border and frame.sites.query(stay.centre)[0] > SITE_M:
                return (
                    f"the vehicle stood {lengths(stay.centre - farm_xy):.0f} m from it for "
                    f"{stay.seen_s / 60:.0f} minutes. Check the farm's position"
                )
    return ""


def _clock(frame: Frame, seconds: float, stop: Stop) -> str:
    moment = frame.local(seconds)
    return f"{moment:%H:%M}" if moment.date() == stop.arrive.date() else f"{moment:%Y-%m-%d %H:%M}"


def wrong_crossing(
    frame: Frame, track: Track, crossing: Crossing, duty: Duty | None, calls_xy: Floats
) -> Finding | None:
    """`calls_xy` are the places of the vehicle's calls, at which it was not disinfected."""
    time = frame.local(crossing.seconds)
    position = frame.position(crossing.xy)
    if crossing.is_entry:
        if duty and _is_on_route(track, crossing, duty):
            return None
        message = "It entered quarantine off the route."
        if track.is_gap[crossing.before : crossing.after].any():
            message = "After a gap in the log, it was in quarantine off the route."
        return Finding(kind="quarantine-entry", time=time, position=position, message=message)
    if not least_halt_s(frame) or (duty and _leaves_sealed(frame, crossing, duty)):
        return None
    seen = halt_on_exit(frame, track, crossing, calls_xy)
    if seen == "halted":
        return None
    if seen == "not-seen":
        message = "It left quarantine, and the log does not show whether it halted to disinfect."
        return Finding(kind="not-seen", time=time, position=position, message=message)
    message = "It left quarantine with no halt to disinfect."
    return Finding(kind="no-disinfection", time=time, position=position, message=message)


def _is_on_route(track: Track, crossing: Crossing, duty: Duty) -> bool:
    """Half of the first minute's fixes inside settle it, so that no single one does."""
    minute = track.between(0, track.seconds[crossing.after] + 60).stop
    fixes = track.xy[crossing.after : min(max(minute, crossing.after + 2), crossing.stop)]
    return bool(shapely.dwithin(duty.route, shapely.points(fixes), _OFF_ROUTE_M).mean() >= 0.5)


def _leaves_sealed(frame: Frame, crossing: Crossing, duty: Duty) -> bool:
    """Whether the plan has this exit with no disinfection at it, as for a truck that is sealed."""
    events = [event for leg in duty.trip.legs for event in leg.events]
    places = frame.xy([(event.lon, event.lat) for event in events])
    exits = places[[event.kind == "leave-quarantine" for event in events]]
    cleanings = places[[event.kind == "disinfection" for event in events]]
    away_m = lengths(exits - crossing.xy)
    if not len(exits) or away_m.min() > 2 * HALT_REACH_M:
        return False
    return bool((lengths(cleanings - exits[away_m.argmin()]) > CALL_M).all())
