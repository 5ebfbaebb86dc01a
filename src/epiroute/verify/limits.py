"""Whether a trip's hours and load keep their limits, and its loads, km and costs add up."""

from collections.abc import Mapping

from epiroute.plan import Schedule, Trip
from epiroute.scenario.model.job import Job
from epiroute.verify.timeline import Timeline
from epiroute.verify.times import hours_slack
from epiroute.verify.traces import Trace
from epiroute.verify.verdict import Findings, RuleCode

_LOAD_SLACK = 0.5  # In the job's unit.


def check_hours(found: Findings, traces: Mapping[str, Trace], timeline: Timeline) -> None:
    job = timeline.job
    trip = timeline.trip
    if job.shape == "haul" or timeline.is_homeward:  # Neither has a limit on hours.
        return
    hours = (timeline.end - timeline.start) / 60
    for way in timeline.ways:
        if (trace := traces.get(way.leg.geometry)) and trace.quarantine:
            exits = sum(passage.leaves for passage in way.placed(trace).quarantine)
            hours += max(0, exits - way.leg.disinfections) * timeline.disinfection_minutes / 60
    if hours > job.trip_hours + hours_slack(timeline):
        message = f"It takes {hours:.2f} hours, and the limit is {job.trip_hours:g}."
        _over_limit(found, job, trip, "over-hours", message)


def check_load(found: Findings, schedule: Schedule, timeline: Timeline) -> None:
    job = timeline.job
    trip = timeline.trip
    load = 0.0
    declared = []
    for place, stop in enumerate(trip.stops):
        load += job.order_of(stop.farm).amount
        if stop.load_l is None:
            continue
        if place < timeline.passed:  # What is on board does not change with the register.
            load = stop.load_l
        else:
            declared.append((f"leaves {stop.farm}", load, stop.load_l))
    for does, true, given in [("returns", load, trip.load_l), *declared]:
        if abs(true - given) > _LOAD_SLACK:
            found.misstated(
                trip, f"It {does} with {job.in_unit(true)}, but the plan has {job.in_unit(given)}."
            )
            break
    capacity = (timeline.vehicle and timeline.vehicle.capacity) or job.capacity_at(schedule.site)
    if load > capacity + _LOAD_SLACK and not timeline.is_homeward:
        message = f"It collects {job.in_unit(load)}, and {timeline.name} holds {job.in_unit(capacity)}."
        _over_limit(found, job, trip, "over-capacity", message)


def check_sums(found: Findings, schedule: Schedule) -> None:
    for trip in schedule.trips:
        for name, total, parts in (
            ("km", trip.km, [leg.km for leg in trip.legs]),
            ("costs", trip.cost, [leg.cost for leg in trip.legs]),
        ):
            if abs(total - sum(parts)) > 0.001 * (len(parts) + 1):
                found.breach(
                    trip, "figure", f"Its legs' {name} add up to {sum(parts):,.2f}, not {total:,.2f}."
                )
    cost = sum(trip.cost for trip in schedule.trips)
    if abs(cost - schedule.cost) > 0.001 * (len(schedule.trips) + 1):
        message = (
            f"The costs of the trips of {schedule.site} add up to {cost:,.2f}, not {schedule.cost:,.2f}."
        )
        found.breach(None, "figure", message)


def _over_limit(found: Findings, job: Job, trip: Trip, rule: RuleCode, message: str) -> None:
    if job.keeps_usual_trips:
        found.warn(rule, trip, message)
    else:
        found.breach(trip, rule, message)
