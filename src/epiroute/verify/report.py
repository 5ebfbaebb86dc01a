"""A verdict in words."""

from itertools import groupby

from epiroute.errors import counted
from epiroute.plan import Plan
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.verdict import Verdict


def describe(scenario: Scenario, plan: Plan, verdict: Verdict) -> str:
    """Return what the `verify` command prints: each broken rule by trip, and last the outcome."""
    trips = {trip.id: f"{schedule.kind}, {trip.date}" for schedule, trip in plan.trips()}
    if verdict.ok:
        absent = " or ".join(kind for kind in scenario.jobs if kind not in plan.kinds)
        passed = f"PASSED: {counted(len(trips), 'trip')} checked, and no rule is broken."
        if absent:
            passed += f" The plan does not cover {absent} trips."
        return passed
    lines = []
    for trip, breaches in groupby(verdict.breaches, lambda breach: breach.trip):
        lines.append("The plan as a whole" if trip is None else f"Trip {trip} ({trips[trip]})")
        lines += [*(f"  {breach.rule}: {breach.message}" for breach in breaches), ""]
    if banned := verdict.trips_not_allowed:
        lines.append(f"NOT ALLOWED: {len(banned):,} of {counted(len(trips), 'trip')}: {', '.join(banned)}.")
    if urgent := {each.trip: None for each in verdict.breaches if each.trip and each.rule == "excluded-farm"}:
        lines.append(f"Of these, first stop those that call at a farm closed to them: {', '.join(urgent)}.")
    lines.append(f"FAILED: {counted(len(verdict.breaches), 'breach', 'breaches')} of the rules. Plan again.")
    return "\n".join(lines)
