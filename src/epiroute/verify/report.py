"""A verdict in words."""

import datetime
from itertools import groupby

from epiroute.errors import counted
from epiroute.plan import Plan
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.clock import minute_of
from epiroute.verify.past import end_of
from epiroute.verify.verdict import HARMLESS, Verdict


def describe(scenario: Scenario, plan: Plan, verdict: Verdict, now: datetime.datetime | None = None) -> str:
    """Return what the `verify` command prints: each broken rule by trip, and last the outcome."""
    trips = {trip.id: f"{schedule.kind}, {trip.date}" for schedule, trip in plan.trips()}
    ended = sum(now is not None and end_of(trip) <= minute_of(now) for _, trip in plan.trips())
    checked = counted(max(len(trips) - ended, len(verdict.trips_not_allowed)), "trip")
    if verdict.ok:
        absent = " or ".join(kind for kind in scenario.jobs if kind not in plan.kinds)
        passed = f"PASSED: {checked} checked, and no rule is broken."
        if ended:
            passed += f" By {now:%Y-%m-%d %H:%M}, {counted(ended, 'trip')} had ended."
        if absent:
            passed += f" The plan does not cover {absent} trips."
        return passed
    lines = []
    for trip, breaches in groupby(verdict.breaches, lambda breach: breach.trip):
        lines.append("The plan as a whole" if trip is None else f"Trip {trip} ({trips[trip]})")
        lines += [*(f"  {breach.rule}: {breach.message}" for breach in breaches), ""]
    if banned := verdict.trips_not_allowed:
        lines.append(f"NOT ALLOWED: {len(banned):,} of {checked}: {', '.join(banned)}.")
    if urgent := {each.trip: None for each in verdict.breaches if each.trip and each.rule == "excluded-farm"}:
        lines.append(f"Of these, first stop those that call at a farm closed to them: {', '.join(urgent)}.")
    if exposed := {each.trip: None for each in verdict.breaches if each.trip and each.rule == "exposed"}:
        lines.append(
            f"Stop these at once, since their vehicle has been at an infected farm: {', '.join(exposed)}."
        )
    harmful = {each.trip for each in verdict.breaches if each.rule not in HARMLESS}
    if harmless := [trip for trip in banned if trip not in harmful]:
        lines.append(f"These are no danger, and only do more than is now needed: {', '.join(harmless)}.")
    lines.append(f"FAILED: {counted(len(verdict.breaches), 'breach', 'breaches')} of the rules. Plan again.")
    return "\n".join(lines)
