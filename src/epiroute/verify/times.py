"""Whether the times that a trip gives are those that its legs, calls, waits and breaks add up to."""

import datetime
from collections.abc import Iterator

from epiroute.plan import Plan
from epiroute.verify.clock import SLACK_MINUTES, clock, date_of, minute_of
from epiroute.verify.past import end_of
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import way_of

_HOURS_SLACK = 0.001
_LEG_HOURS_SLACK = 0.0002  # A leg's hours are rounded, and so is the wait after it.


def hours_slack(timeline: Timeline) -> float:
    return _HOURS_SLACK + _LEG_HOURS_SLACK * len(timeline.trip.legs)


def check_times(found: Findings, timeline: Timeline) -> None:
    """Only the first wrong time is named, since the others follow from it."""
    if not found.heeds_figures:
        return
    trip = timeline.trip
    hours = (timeline.end - timeline.start) / 60
    if abs(hours - trip.hours) > hours_slack(timeline):
        found.misstated(trip, f"It takes {hours:.2f} hours, but the plan has {trip.hours:.2f}.")
    elif fault := next(_wrong_times(timeline), None):
        found.misstated(trip, *fault)


def check_dues(found: Findings, timeline: Timeline) -> None:
    """A call that ends after it is due is still better than none, so it only warns."""
    for call in timeline.ahead if found.heeds_figures else ():
        farm = call.stop.farm
        due = timeline.job.order_of(farm).due
        if call.stop.due != due:
            message = (
                f"The order of {farm} is due {_when(due)}, but the plan has it due {_when(call.stop.due)}."
            )
            found.misstated(timeline.trip, message, farm)
        ends = call.due + call.minutes
        if due and ends >= minute_of(due) + SLACK_MINUTES:
            message = f"Its call at {farm} ends at {date_of(ends)} {clock(ends)}, and is due {_when(due)}."
            found.warn("late", timeline.trip, message, [farm])


def _when(due: datetime.datetime | None) -> str:
    return f"at {due:%Y-%m-%d %H:%M}" if due else "at no set time"


def check_complete(found: Findings, timeline: Timeline) -> None:
    """For plans of the releases that write these fields."""
    if not found.heeds_figures:
        return
    trip = timeline.trip
    events = [event for leg in trip.legs for event in leg.events if event.kind == "disinfection"]
    for what, values in (
        ("its vehicle", [trip.vehicle]),
        ("when it ends", [trip.end]),
        ("when it leaves each farm", [stop.leave for stop in trip.stops]),
        ("when it is disinfected", [event.time for event in events]),
    ):
        if None in values:
            found.misstated(trip, f"The plan does not give {what}.")


def check_start(found: Findings, plan: Plan) -> None:
    """Nothing new starts before the plan's own `now`, and what has ended by then is no part of it."""
    if (now := plan.now) is None:
        return
    for trip in (trip for schedule, trip in plan.trips() if schedule.kind in plan.kinds):
        if trip.start >= now and trip.state != "under-way":
            continue
        starts = f"It starts at {trip.start:%Y-%m-%d %H:%M}, and the plan at {now:%Y-%m-%d %H:%M}."
        if trip.start >= now:
            found.breach(trip, "figure", f"{starts} So it cannot be under way.")
        elif trip.state != "under-way" or trip.change == "new":
            found.breach(trip, "past", f"{starts} Only a trip that is already under way may start before it.")
        elif end_of(trip) <= minute_of(now):
            found.breach(trip, "past", f"{starts} It has ended by then, and is not under way.")


def _wrong_times(timeline: Timeline) -> Iterator[tuple[str, str | None]]:
    """Yield a message, and the farm that it concerns."""
    trip = timeline.trip
    times = []
    for call in timeline.calls:
        stop = call.stop
        times.append((f"begins its call at {stop.farm}", call.begin, stop.arrive, stop.farm))
        if stop.leave:
            times.append((f"leaves {stop.farm}", call.leave, stop.leave, stop.farm))
    for does, true, given, farm in [*times, *([("ends", timeline.end, trip.end, None)] if trip.end else [])]:
        if abs(minute_of(given) - true) > SLACK_MINUTES:
            yield f"It {does} at {clock(true)}, but the plan has {given:%Y-%m-%d %H:%M}.", farm
    for message in _wrong_disinfections(timeline):
        yield message, None


def _wrong_disinfections(timeline: Timeline) -> Iterator[str]:
    """A line does not tell the speed along it. So each must only fit its leg, and come after the last."""
    leaves = [call.leave for call in timeline.calls]
    sets_out = leaves if timeline.has_own_truck else [timeline.start, *leaves]
    ends = timeline.start
    for index, (leg, minutes) in enumerate(zip(timeline.trip.legs, timeline.leg_minutes, strict=True)):
        earliest = sets_out[index] if index < len(sets_out) else ends
        ends = earliest + minutes
        times = [event.time for event in leg.events if event.kind == "disinfection" and event.time]
        for done, time in enumerate(times):
            latest = ends - (len(times) - done) * timeline.disinfection_minutes
            if not earliest - SLACK_MINUTES <= minute_of(time) <= latest + SLACK_MINUTES:
                yield (
                    f"{way_of(leg)} has a disinfection at {time:%Y-%m-%d %H:%M}, which can only begin "
                    f"between {clock(earliest)} and {clock(latest)}."
                )
            earliest = minute_of(time) + timeline.disinfection_minutes
