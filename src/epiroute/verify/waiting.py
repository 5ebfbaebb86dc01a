"""Whether a trip waits inside a zone where leaving its site later would do. It tries every later minute."""

from collections.abc import Sequence

import numpy as np

from epiroute.arrays import Floats
from epiroute.scenario.model.vehicle import DAY_MINUTES, Window
from epiroute.verify.clock import SLACK_MINUTES, clock, midnight_of, minute_of
from epiroute.verify.timeline import Call, Timeline, minutes_of
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named
from epiroute.zones import Zone

_MARGIN_MINUTES = 0.1  # The legs' hours are rounded, so a later start must keep each limit by this much.
_SAME_MINUTES = 0.02


def check_waiting(found: Findings, timeline: Timeline, following: Timeline | None) -> None:
    """`following` is the vehicle's next trip, which stays where it is."""
    if timeline.is_under_way or found.is_copy(timeline.trip):  # No sheet changes just for a shorter wait.
        return
    if not any(stop.wait_minutes for stop in timeline.trip.stops):
        return
    waits = [(call.stop.wait_minutes, call.farm) for call in timeline.calls if call.farm and _in_zone(call)]
    planned = sum(minutes for minutes, _ in waits)
    if planned <= SLACK_MINUTES:
        return
    starts = timeline.start + np.arange(DAY_MINUTES, dtype=np.float64)
    ends, waited = _drive(timeline, starts)
    longest = max(60 * timeline.job.trip_hours - _MARGIN_MINUTES, timeline.end - timeline.start)
    latest = max(_latest_end(timeline, following) - _MARGIN_MINUTES, timeline.end + _SAME_MINUTES)
    waited[(ends > latest) | (ends - starts > longest + _SAME_MINUTES)] = np.inf
    best = int(waited.round(2).argmin())
    if (saved := planned - waited[best]) > SLACK_MINUTES:
        farm = max(waits, key=lambda wait: wait[0])[1]
        message = (
            f"It waits {planned:.0f} minutes inside a zone, longest at {named(farm)}. With a start at "
            f"{clock(starts[best])}, {saved:.0f} of them are not needed."
        )
        found.breach(timeline.trip, "needless-wait", message, farm.id, farm.position)


def _in_zone(call: Call) -> bool:
    return call.farm is not None and call.farm.zone is not Zone.FREE


def _drive(timeline: Timeline, starts: Floats) -> tuple[Floats, Floats]:
    """Return, for each start, the trip's end and its minutes of waiting inside zones."""
    time = starts
    waited = np.zeros(len(starts))
    for call in timeline.calls:
        ready = time + call.travel + minutes_of(call.breaks_before)
        begin = _next_opening(timeline.job.order_of(call.stop.farm).windows, ready, call.begin)
        if _in_zone(call):
            waited += begin - ready
        if due := timeline.job.order_of(call.stop.farm).due:  # A shorter wait is no reason to be late.
            latest = max(minute_of(due) - call.minutes - _MARGIN_MINUTES, call.begin + _SAME_MINUTES)
            waited[begin > latest] = np.inf
        time = begin + call.minutes + minutes_of(call.breaks_after)
    return time + timeline.homeward, waited


def _next_opening(windows: Sequence[Window], ready: Floats, planned: float) -> Floats:
    if not windows:
        return ready
    begins = []
    for opens, closes in windows:
        since = (ready - opens) % DAY_MINUTES
        begins.append(np.where(since <= closes - opens - _MARGIN_MINUTES, ready, ready - since + DAY_MINUTES))
    # The plan's own time needs no margin.
    begins.append(np.where(ready <= planned + _SAME_MINUTES, np.maximum(ready, planned), np.inf))
    return np.asarray(np.min(begins, axis=0))


def _latest_end(timeline: Timeline, following: Timeline | None) -> float:
    job = timeline.job
    closes = midnight_of(timeline.day_at(timeline.end - SLACK_MINUTES)) + timeline.hours.closes
    if following is None:
        return closes
    pause_hours = max(
        max(each.turnaround_hours, each.break_hours if each.break_after_hours else 0)
        for each in (job, following.job)
    )
    return min(closes, following.start - 60 * pause_hours)
