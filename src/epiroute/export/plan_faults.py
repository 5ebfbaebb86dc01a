"""Finds the damage in a plan.json that was edited, before any file is made from it."""

from collections import Counter
from collections.abc import Iterator

from epiroute.export.under_way import stops_ahead
from epiroute.plan import Plan
from epiroute.scenario.model.scenario import Scenario


def plan_faults(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Yield what would make a writer fail or drop a trip. Whether the rules are kept is for `verify`."""
    kinds = {*plan.kinds, *(each.kind for each in plan.schedules), *(each.kind for each in plan.left_out)}
    kinds.update((each.kind for each in plan.to_tell), (each.kind for each in plan.withdrawn))
    if unknown := sorted(kinds - scenario.jobs.keys()):
        yield from (f'holds the job "{kind}", which the scenario lacks' for kind in unknown)
        return
    farms = {entry.farm for entry in plan.left_out}
    sites = {schedule.site for schedule in plan.schedules if not schedule.trips}
    for schedule, trip in plan.trips():
        # A trip under way has to get home, even if the places that it has been to have left the tables.
        is_under_way = trip.state == "under-way"
        ahead = stops_ahead(trip, plan.now if is_under_way else None)
        farms.update(stop.farm for stop in ahead)
        if not is_under_way:
            sites.add(schedule.site)
            sites.update(event.station for leg in trip.legs for event in leg.events if event.station)
        legs_due = [len(trip.stops) + 1]
        job = scenario.jobs[schedule.kind]
        if job.shape == "haul" and trip.stops:
            site = scenario.site_by_id.get(schedule.site)
            may_start_empty = is_under_way or not site or scenario.has_own_fleet(job, site)
            legs_due = [2, 3] if may_start_empty and not trip.starts_at_farm else [1, 2]
        lacks_stops = not trip.stops and not is_under_way
        if lacks_stops or len(trip.legs) not in legs_due or schedule.kind not in plan.kinds:
            yield f'has a trip "{trip.id}" whose kind, stops and legs do not belong together'
        for stop in ahead:
            if (farm := scenario.farm_by_id.get(stop.farm)) and farm.position is None:
                yield f'calls at "{farm.id}", which has no position'
    for name in sorted((farms - scenario.farm_by_id.keys()) | (sites - scenario.site_by_id.keys())):
        yield f'names "{name}", which the scenario does not hold'
    schedules = Counter((schedule.kind, schedule.site) for schedule in plan.schedules)
    yield from (
        f'holds the schedule of "{site}" twice' for (_, site), times in schedules.items() if times > 1
    )
    uses = Counter(f'trip "{trip.id}" of "{schedule.site}"' for schedule, trip in plan.trips())
    yield from (f"holds {what} twice" for what, times in uses.items() if times > 1)
