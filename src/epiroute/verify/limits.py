"""A trip's hours and load: whether they add up, and keep their limits."""

from collections.abc import Mapping

from epiroute.plan import Schedule, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.traces import Trace
from epiroute.verify.verdict import Findings, RuleCode

# Each leg's figures are rounded, and times are given to the minute.
_HOURS_SLACK = 0.001
_LEG_HOURS_SLACK = 0.0001
_TIME_SLACK_HOURS = 1.1 / 60
_LOAD_SLACK = 0.5  # In the job's unit.


def check_hours(
    found: Findings, scenario: Scenario, traces: Mapping[str, Trace], job: Job, trip: Trip
) -> None:
    settings = scenario.settings
    stop_hours = job.stop_hours_in(trip.round)
    disinfection_hours = settings.costs.disinfection.amount("time")
    slack = _HOURS_SLACK + _LEG_HOURS_SLACK * len(trip.legs)
    leg_hours = [leg.drive_hours + leg.disinfections * disinfection_hours for leg in trip.legs]
    hours = sum(leg_hours) + stop_hours * len(trip.stops)
    if abs(hours - trip.hours) > slack:
        found.misstated(trip, f"It takes {hours:.2f} hours, but the plan has {trip.hours:.2f}.")
    elif job.shape != "haul":
        _check_arrivals(found, trip, leg_hours, stop_hours)

    if job.shape == "haul":  # It has no limit on hours.
        return
    for leg in trip.legs:
        if (trace := traces.get(leg.geometry)) and trace.quarantine:
            exits = sum(passage.leaves for passage in trace.quarantine)
            hours += max(0, exits - leg.disinfections) * disinfection_hours
    if hours > job.trip_hours + slack:
        message = f"It takes {hours:.2f} hours, and the limit is {job.trip_hours:g}."
        _over_limit(found, job, trip, "over-hours", message)


def check_load(found: Findings, job: Job, schedule: Schedule, trip: Trip) -> None:
    load = 0.0
    declared = []
    for stop in trip.stops:
        load += job.order_of(stop.farm).amount
        if stop.load_l is not None:
            declared.append((f"leaves {stop.farm}", load, stop.load_l))
    for does, true, given in [("returns", load, trip.load_l), *declared]:
        if abs(true - given) > _LOAD_SLACK:
            found.misstated(
                trip, f"It {does} with {job.in_unit(true)}, but the plan has {job.in_unit(given)}."
            )
            break
    capacity = job.capacity_at(schedule.site)
    if load > capacity + _LOAD_SLACK:
        message = f"It collects {job.in_unit(load)}, and the {job.labels.team} holds {job.in_unit(capacity)}."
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


def _check_arrivals(found: Findings, trip: Trip, leg_hours: list[float], stop_hours: float) -> None:
    hours = 0.0
    for stop, on_the_way in zip(trip.stops, leg_hours, strict=False):
        hours += on_the_way
        given = (stop.arrive.replace(tzinfo=None) - trip.start.replace(tzinfo=None)).total_seconds() / 3600
        if abs(given - hours) > _TIME_SLACK_HOURS:
            message = f"It reaches {stop.farm} after {hours:.2f} hours, but the plan has {stop.arrive:%H:%M}."
            found.misstated(trip, message, stop.farm)
            return
        hours += stop_hours


def _over_limit(found: Findings, job: Job, trip: Trip, rule: RuleCode, message: str) -> None:
    if job.keeps_usual_trips:
        found.warn(rule, trip, message)
    else:
        found.breach(trip, rule, message)
