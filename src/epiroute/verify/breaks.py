"""Whether a driver's breaks are where the plan says, long enough, and soon enough."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from epiroute.plan import Break
from epiroute.verify.clock import SLACK_MINUTES, minute_of
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings

_WORK_SLACK_MINUTES = 0.2  # The legs' hours are rounded.
_LENGTH_SLACK_MINUTES = 0.01


class _Task(NamedTuple):
    """Work that cannot be interrupted, and the breaks just before it."""

    breaks: Sequence[Break]
    minutes: float
    name: str


def check_breaks(found: Findings, timelines: Sequence[Timeline]) -> None:
    """The timelines are those of one vehicle, in the order of driving."""
    work = 0.0
    last = None
    for timeline in timelines:
        if not timeline.is_homeward:
            _check_places(found, timeline, last)
        if last and _is_rested(last, timeline):
            work = 0
        work = _check_work(found, timeline, work)
        last = timeline


def _is_rested(last: Timeline, timeline: Timeline) -> bool:
    is_new_day = not timeline.goes_on and timeline.day != last.day
    return is_new_day or timeline.start - last.back >= 60 * timeline.job.break_hours - SLACK_MINUTES


def _check_places(found: Findings, timeline: Timeline, last: Timeline | None) -> None:
    """Each break lies in time that is free for it, and after the break before."""
    site = timeline.site
    gaps: list[tuple[float, float, list[Break]]] = []
    if at_site := [each for each in timeline.trip.breaks if each.at == site and timeline.is_early(each)]:
        gaps.append((last.back if last else minute_of(at_site[0].start), timeline.start, at_site))
    for call in timeline.calls:
        gaps.append((call.reach, call.begin, call.breaks_before))
        gaps.append((call.begin + call.minutes, call.leave, call.breaks_after))
        if call.breaks_after and timeline.job.shape == "haul":
            message = (
                f"It has a break at {call.stop.farm} with its load on board. A sealed truck does not stop."
            )
            found.breach(timeline.trip, "break", message)
    placed = [each for _, _, breaks in gaps for each in breaks]
    for rest in timeline.trip.breaks:
        if rest not in placed:
            message = (
                f"Its break at {rest.start:%H:%M} is at {rest.at}. A break is at a farm of the trip, or at "
                f"{site} before it."
            )
            found.breach(timeline.trip, "break", message)
    for opens, closes, breaks in gaps:
        free = opens
        for rest in breaks:
            start = minute_of(rest.start)
            if start < free - SLACK_MINUTES or start + rest.minutes > closes + SLACK_MINUTES:
                message = f"It is not free at {rest.at} for {rest.minutes:g} minutes from {rest.start:%H:%M}."
                found.misstated(timeline.trip, f"{message} The plan has a break then.")
            free = start + rest.minutes


def _check_work(found: Findings, timeline: Timeline, work: float) -> float:
    """Return the minutes of work since the last break, at the trip's end."""
    job = timeline.job
    if not job.break_after_hours:
        return 0
    is_told = timeline.is_homeward
    settled = _tasks_settled(timeline)
    for number, task in enumerate(_tasks(timeline), 1):
        if any(each.minutes >= 60 * job.break_hours - _LENGTH_SLACK_MINUTES for each in task.breaks):
            work = 0
        # A task that is longer than the limit may stand alone between two breaks.
        is_too_long = work + task.minutes > 60 * job.break_after_hours + _WORK_SLACK_MINUTES
        if is_too_long and min(work, task.minutes) > _WORK_SLACK_MINUTES and not is_told and number > settled:
            message = (
                f"By the end of {task.name}, the driver has worked {(work + task.minutes) / 60:.2f} hours "
                f"with no break of {60 * job.break_hours:g} minutes. The limit is {job.break_after_hours:g}."
            )
            found.breach(timeline.trip, "break", message)
            is_told = True
        work += task.minutes
    return work


def _tasks_settled(timeline: Timeline) -> int:
    """Return how many tasks no break can come before any more."""
    resumed = [2 * place + 1 for place, leg in enumerate(timeline.trip.legs) if leg.resumed]
    return max([2 * timeline.passed, *resumed]) if timeline.is_under_way else 0


def _tasks(timeline: Timeline) -> Iterator[_Task]:
    breaks: Sequence[Break] = ()
    for call in timeline.calls:
        yield _Task(breaks, call.travel, f"the way to {call.stop.farm}")
        if timeline.job.shape == "haul":  # A sealed truck does not stop.
            yield _Task(call.breaks_before, call.minutes + timeline.homeward, "the way back")
            return
        yield _Task(call.breaks_before, call.minutes, f"the call at {call.stop.farm}")
        breaks = call.breaks_after
    yield _Task(breaks, timeline.homeward, "the way back")
