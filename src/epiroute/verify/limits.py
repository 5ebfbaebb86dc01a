"""Whether a trip keeps its limits on hours and on calls in the zones, and its km and costs add up."""

from collections.abc import Mapping

from epiroute.plan import Schedule
from epiroute.verify.risk import risk_of
from epiroute.verify.timeline import Timeline
from epiroute.verify.times import hours_slack
from epiroute.verify.traces import Trace
from epiroute.verify.verdict import Findings, RuleCode
from epiroute.verify.wording import named
from epiroute.zones import Zone


def check_hours(found: Findings, traces: Mapping[str, Trace], timeline: Timeline) -> None:
    job = timeline.job
    if job.shape == "haul" or timeline.is_homeward:  # Neither has a limit on hours.
        return
    hours = (timeline.end - timeline.start) / 60
    for way in timeline.ways:
        if (trace := traces.get(way.leg.geometry)) and trace.quarantine:
            exits = sum(passage.leaves for passage in way.placed(trace).quarantine)
            hours += max(0, exits - way.leg.disinfections) * timeline.disinfection_minutes / 60
    if hours > job.trip_hours + hours_slack(timeline):
        message = f"It takes {hours:.2f} hours, and the limit is {job.trip_hours:g}."
        over_limit(found, timeline, "over-hours", message)


def check_calls_in_zones(found: Findings, timeline: Timeline) -> None:
    job = timeline.job
    if (limit := job.farms_per_trip_in_zones) is None:
        return
    farms = timeline.scenario.farm_by_id
    made = [
        farm for call in timeline.made if (farm := farms.get(call.farm)) and risk_of(farm) is not Zone.FREE
    ]
    ahead = [call.farm for call in timeline.ahead if call.farm and risk_of(call.farm) is not Zone.FREE]
    if surplus := ahead[max(0, limit - len(made)) :]:
        message = (
            f"With {named(surplus[0])}, it calls at {len(made) + len(ahead)} farms in the zones or traced "
            f"as contacts. The limit is {limit} (farms_per_trip_in_zones under [{job.section}])."
        )
        over_limit(found, timeline, "zone-limit", message, surplus[0].id)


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


def over_limit(
    found: Findings, timeline: Timeline, rule: RuleCode, message: str, farm: str | None = None
) -> None:
    """A usual trip keeps its farms whatever the limits, so planning again would not help."""
    if timeline.job.keeps_usual_trips:
        found.warn(rule, timeline.trip, message)
    else:
        found.breach(timeline.trip, rule, message, farm)
