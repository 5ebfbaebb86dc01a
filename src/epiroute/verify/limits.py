"""A trip's hours and load: whether they add up, and keep their limits."""

from collections.abc import Mapping

from epiroute.plan import Schedule, Trip
from epiroute.scenario.model import Scenario
from epiroute.verify.calls import capacity_l
from epiroute.verify.traces import Trace
from epiroute.verify.verdict import Findings, RuleCode

# Each leg's figures are rounded, and times are given to the minute.
_HOURS_SLACK, _LEG_HOURS_SLACK, _CLOCK_SLACK_HOURS = 0.001, 0.0001, 1.1 / 60
_LOAD_SLACK_L = 0.5


def check_hours(
    found: Findings, scenario: Scenario, traces: Mapping[str, Trace], schedule: Schedule, trip: Trip
) -> None:
    settings = scenario.settings
    service_hours, limit_hours = _service_and_limit(scenario, schedule, trip)
    disinfection_hours = settings.costs.disinfection.amount("time")
    slack = _HOURS_SLACK + _LEG_HOURS_SLACK * len(trip.legs)
    leg_hours = [leg.drive_hours + leg.disinfections * disinfection_hours for leg in trip.legs]
    hours = sum(leg_hours) + service_hours * len(trip.stops)
    if abs(hours - trip.hours) > slack:
        found.misstated(trip, f"It takes {hours:.2f} hours, but the plan has {trip.hours:.2f}.")
    elif schedule.kind != "carcass":
        _check_arrivals(found, trip, leg_hours, service_hours)

    for leg in trip.legs if schedule.kind != "carcass" else ():
        if (trace := traces.get(leg.geometry)) and trace.quarantine:
            exits = sum(passage.leaves for passage in trace.quarantine)
            hours += max(0, exits - leg.disinfections) * disinfection_hours
    if limit_hours is not None and hours > limit_hours + slack:
        message = f"It takes {hours:.2f} hours, and the limit is {limit_hours:g}."
        _over_limit(found, scenario, schedule, trip, "over-hours", message)


def check_load(found: Findings, scenario: Scenario, schedule: Schedule, trip: Trip) -> None:
    load_l, declared = 0.0, []
    for stop in trip.stops:
        farm = scenario.farm_by_id.get(stop.farm)
        load_l += (farm and farm.milk_l) or 0
        declared += [] if stop.load_l is None else [(f"leaves {stop.farm}", load_l, stop.load_l)]
    for does, true_l, given_l in [("returns", load_l, trip.load_l), *declared]:
        if abs(true_l - given_l) > _LOAD_SLACK_L:
            found.misstated(trip, f"It {does} with {true_l:,.0f} L, but the plan has {given_l:,.0f} L.")
            break
    if load_l > (most_l := capacity_l(scenario, scenario.site_by_id.get(schedule.site))) + _LOAD_SLACK_L:
        message = f"It collects {load_l:,.0f} L, and the tanker holds {most_l:,.0f} L."
        _over_limit(found, scenario, schedule, trip, "over-capacity", message)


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


def _service_and_limit(scenario: Scenario, schedule: Schedule, trip: Trip) -> tuple[float, float | None]:
    vets, milk = scenario.settings.vets, scenario.settings.milk
    if schedule.kind == "vet":
        is_inspection = trip.round > 1 and vets.inspection_hours is not None
        return (vets.inspection_hours or 0) if is_inspection else vets.visit_hours, vets.trip_hours
    return (milk.loading_minutes / 60, milk.trip_hours) if schedule.kind == "milk" else (0, None)


def _check_arrivals(found: Findings, trip: Trip, leg_hours: list[float], service_hours: float) -> None:
    hours = 0.0
    for stop, on_the_way in zip(trip.stops, leg_hours, strict=False):
        hours += on_the_way
        given = (stop.arrive.replace(tzinfo=None) - trip.start.replace(tzinfo=None)).total_seconds() / 3600
        if abs(given - hours) > _CLOCK_SLACK_HOURS:
            message = f"It reaches {stop.farm} after {hours:.2f} hours, but the plan has {stop.arrive:%H:%M}."
            found.misstated(trip, message, stop.farm)
            return
        hours += service_hours


def _over_limit(
    found: Findings, scenario: Scenario, schedule: Schedule, trip: Trip, rule: RuleCode, message: str
) -> None:
    if schedule.kind == "milk" and scenario.settings.milk.trips == "existing":
        found.warn(rule, trip, message)
    else:
        found.breach(trip, rule, message)
