"""From a scenario to a plan."""

import datetime
from collections.abc import Callable, Sequence
from itertools import islice

from epiroute.plan import RULES_VERSION, Plan
from epiroute.progress import Progress
from epiroute.scenario import Scenario
from epiroute.scenario.model.job import Job, Shape
from epiroute.solver import Search, Workers, solve_all
from epiroute.transports.biosecurity import plan_risks, scenario_risks
from epiroute.transports.borders import stations_off_border, unattended_crossings
from epiroute.transports.context import RoutingContext
from epiroute.transports.hauls.hauls import HaulPlanner
from epiroute.transports.outcome import JobPlanner, Outcome
from epiroute.transports.rounds.collection import CollectionPlanner
from epiroute.transports.rounds.visits import VisitPlanner

_PLANNERS: dict[Shape, Callable[[Scenario, Outcome], JobPlanner]] = {
    "visit": VisitPlanner,
    "collection": CollectionPlanner,
    "haul": HaulPlanner,
}


def plan_transports(
    scenario: Scenario,
    jobs: Sequence[Job],
    search: Search,
    local: Workers,
    solvers: Workers,
    progress: Progress,
) -> Plan:
    """Plan these jobs. The `local` threads find routes, and `solvers` put stops in order."""
    outcomes = [Outcome(job) for job in jobs]
    # The rules and limits come first, since they need no map.
    planners = [_PLANNERS[outcome.job.shape](scenario, outcome) for outcome in outcomes]

    context = RoutingContext.of(scenario, local.executor, progress)
    drafts = [planner.draft(context, search) for planner in planners]
    problems = [problem for draft in drafts for problem in draft.problems]
    solutions = iter(solve_all(problems, search, solvers, progress))
    for draft in drafts:
        draft.finish(list(islice(solutions, len(draft.problems))))

    schedules = [schedule for outcome in outcomes for schedule in outcome.schedules]
    row_of = {farm.id: row for row, farm in enumerate(scenario.farms)}
    return Plan(
        rules_version=RULES_VERSION,
        number=1,
        now=datetime.datetime.combine(scenario.settings.date, datetime.time()),
        date=scenario.settings.date,
        cost_unit=scenario.settings.costs.unit,
        kinds=tuple(job.name for job in jobs),
        situation=scenario.situation,
        schedules=tuple(schedules),
        left_out=tuple(
            entry
            for outcome in outcomes
            for entry in sorted(outcome.left_out, key=lambda entry: row_of[entry.farm])
        ),
        warnings=(
            *scenario.warnings,
            *context.warnings,
            *scenario_risks(scenario),
            *stations_off_border(context),
            *(warning for outcome in outcomes for warning in outcome.warnings),
            *unattended_crossings(context.network, schedules),
            *plan_risks(scenario, schedules),
        ),
    )
