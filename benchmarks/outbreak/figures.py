"""How steady the plans are, and what that costs against planning afresh."""

import datetime
from collections import Counter
from collections.abc import Iterator

from benchmarks.outbreak.aftermath import Fault
from epiroute import verify_plan
from epiroute.plan import Plan, Trip
from epiroute.scenario import Scenario


def with_nothing_changed(tally: Counter, scenario: Scenario, earlier: Plan, plan: Plan) -> Iterator[Fault]:
    """The sites of collections and deliveries are left out, since each day has new trips there."""
    daily = {job.site_kind for job in scenario.jobs.values() if job.is_cargo_round}
    trips = {trip.id: trip for _, trip in plan.trips()}
    told = {trip for tell in plan.to_tell for trip in tell.trips}
    for schedule, old in earlier.trips():
        if scenario.jobs[schedule.kind].site_kind not in daily and old.end > plan.starts:
            change = trips[old.id].change if old.id in trips else "withdrawn"
            tally["quiet trips"] += 1
            if change == "kept" and old.id not in told:
                tally["quiet trips kept"] += 1
            else:
                yield (
                    "not-kept",
                    f"nothing has changed, and {old.id} is {change}, or its driver is told of it",
                )


def after_one_case(
    tally: Counter, scenario: Scenario, earlier: Plan, plan: Plan, afresh: Plan
) -> Iterator[Fault]:
    now = plan.starts
    forbidden = verify_plan(scenario, earlier, now=now).trips_not_allowed
    trips = {trip.id: trip for _, trip in plan.trips()}
    for kind, old in ((schedule.kind, trip) for schedule, trip in earlier.trips()):
        if old.end <= now or old.id in forbidden:
            continue
        new = trips.get(old.id)
        if old.date > plan.date:
            tally["later trips"] += 1
            tally["later trips kept"] += bool(new and _crew_and_farms(new) == _crew_and_farms(old))
            continue
        tally["today's trips"] += 1
        if new and new.change == "kept":
            tally["today's trips kept"] += 1
        elif any("room for a visit" in tell.message for tell in plan.to_tell if old.id in tell.trips):
            tally["today's trips that make room"] += 1
        elif (
            _is_held_up(old, earlier, trips)
            or _waits_for_cleaner_load(old, new, plan)
            or _waits_for_earlier_job(scenario, kind, old, plan)
        ):
            tally["today's trips held up"] += 1
        else:
            yield (
                "not-kept",
                f"verify allows today's {old.id}, and it is {new.change if new else 'withdrawn'}",
            )

    tally["cases"] += 1
    tally["unserved"] += sum(entry.failed for entry in plan.left_out)
    tally["unserved afresh"] += sum(entry.failed for entry in afresh.left_out)
    tally["km"] += sum(trip.km for _, trip in plan.trips())
    tally["km afresh"] += sum(trip.km for _, trip in afresh.trips())
    days, days_afresh = _quarantine_days(scenario, plan), _quarantine_days(scenario, afresh)
    if farms := days.keys() & days_afresh.keys():
        delay = (max(map(days.get, farms)) - max(map(days_afresh.get, farms))).days
        # Where quarantine is to come last, nothing is moved to make room for it.
        order = scenario.settings.vets.order
        tally[order, max(delay, 0)] += 1
        if delay > 1 and order == "high-risk-first":
            yield "quarantine-delay", f"the last farm in quarantine is visited {delay} days later than afresh"


def report(tally: Counter) -> str:
    def share(part: str, whole: str) -> str:
        return f"{tally[part]:,} of {tally[whole]:,} ({tally[part] / (tally[whole] or 1):.1%})"

    def delays(order: str) -> str:
        days = sorted(key[1] for key in tally if isinstance(key, tuple) and key[0] == order)
        return ", ".join(f"{late} in {tally[order, late]:,} cases" for late in days)

    extra_km = (tally["km"] - tally["km afresh"]) / (tally["km afresh"] or 1)
    rows = {
        "Nothing changed: visits and hauls kept, and not told": share("quiet trips kept", "quiet trips"),
        "One new case: today's allowed trips kept": share("today's trips kept", "today's trips"),
        "… or changed to make room for an urgent visit": share(
            "today's trips that make room", "today's trips"
        ),
        "… or delayed by their vehicle's other trips, or by an earlier job": share(
            "today's trips held up", "today's trips"
        ),
        "… later allowed trips that keep their stops and vehicle": share("later trips kept", "later trips"),
        "… days by which the last quarantine visit is later than afresh": delays("high-risk-first"),
        "… the same, where vets go low risk first": delays("low-risk-first"),
        "… km more than afresh": f"{extra_km:+.1%} over {tally['cases']:,} cases",
    }
    return "\n".join(["| | |", "|---|---|", *(f"| {name} | {value} |" for name, value in rows.items())])


def _is_held_up(old: Trip, earlier: Plan, trips: dict[str, Trip]) -> bool:
    """Whether a trip that its vehicle makes before it now ends later."""
    before = (trip for _, trip in earlier.trips() if trip.vehicle == old.vehicle and trip.start < old.start)
    return any(trip.id in trips and trips[trip.id].end > trip.end for trip in before)


def _waits_for_earlier_job(scenario: Scenario, kind: str, old: Trip, plan: Plan) -> bool:
    """Whether the work at its farm now ends too late for it, or a job that chooses first has its vehicle."""
    job = scenario.jobs[kind]
    earlier_jobs = list(scenario.jobs)[: list(scenario.jobs).index(kind)]
    pause = datetime.timedelta(hours=max(job.turnaround_hours, job.break_hours))
    for schedule, trip in plan.trips():
        if schedule.kind == job.after and any(
            stop.farm == own.farm and stop.leave > own.arrive for stop in trip.stops for own in old.stops
        ):
            return True
        is_taken = trip.vehicle == old.vehicle and trip.date <= old.date and trip.end + pause > old.start
        if schedule.kind in earlier_jobs and trip.change != "kept" and is_taken:
            return True
    return False


def _waits_for_cleaner_load(old: Trip, new: Trip | None, plan: Plan) -> bool:
    is_said = any("room for the call" in tell.message for tell in plan.to_tell if old.id in tell.trips)
    return is_said and new is not None and new.change == "moved"


def _crew_and_farms(trip: Trip) -> tuple:
    return trip.vehicle, [stop.farm for stop in trip.stops]


def _quarantine_days(scenario: Scenario, plan: Plan) -> dict[str, datetime.date]:
    """Return the day of the next inspection of each contact or farm in quarantine, in the first round."""
    days = {}
    for schedule, trip in plan.trips():
        for stop in trip.stops if scenario.jobs[schedule.kind].inspects and trip.round == 1 else ():
            if (stop.zone == "quarantine" or stop.contact) and stop.arrive >= plan.starts:
                days[stop.farm] = trip.date
    return days
