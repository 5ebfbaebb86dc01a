"""From a scenario to a plan."""

from collections.abc import Callable, Sequence
from itertools import islice

from epiroute.plan import RULES_VERSION, Plan
from epiroute.progress import Progress
from epiroute.scenario import Scenario
from epiroute.scenario.model.job import Job, Shape
from epiroute.solver import Search, Workers, solve_all
from epiroute.transports.biosecurity import plan_risks, scenario_risks
from epiroute.transports.borders import stations_off_border, unattended_crossings
from epiroute.transports.commitments.clock import midnight_of
from epiroute.transports.commitments.handover import Handover
from epiroute.transports.commitments.ledger import Ledger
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
    handover: Handover | None = None,
) -> Plan:
    """Plan these jobs. The `local` threads find routes, and `solvers` put stops in order.

    With no `handover`, it is a first plan from the start of the scenario's date.
    """
    handover = handover or Handover(midnight_of(scenario.settings.date))
    outcomes = [Outcome(job) for job in jobs]
    # The rules and limits come first, since they need no map.
    planners = [_PLANNERS[outcome.job.shape](scenario, outcome) for outcome in outcomes]
    ledger = Ledger.of(scenario, handover)

    context = RoutingContext.of(scenario, local.executor, progress, handover.now)
    drafts = []
    for planner, outcome in zip(planners, outcomes, strict=True):
        drafts.append(ledger.draft(planner, outcome, context, search))
        context.free_memory()
    problems = (problem for draft in drafts for problem in draft.problems)
    solutions = iter(solve_all(list(problems), search, solvers, progress))
    for planner in planners:
        draft = drafts.pop(0)  # Its matrices can go once it is finished.
        draft.finish(list(islice(solutions, len(draft.problems))))
        planner.warn_of_trips()
        context.free_memory()

    schedules = [schedule for outcome in outcomes for schedule in outcome.schedules]
    ahead = [ledger.ahead(schedule) for schedule in schedules]
    row_of = {farm.id: row for row, farm in enumerate(scenario.farms)}
    return Plan(
        rules_version=RULES_VERSION,
        number=handover.number,
        now=handover.now,
        follows=handover.follows,
        date=scenario.settings.date,
        cost_unit=scenario.settings.costs.unit,
        kinds=tuple(job.name for job in jobs),
        situation=scenario.situation,
        to_tell=ledger.to_tell(),
        withdrawn=ledger.withdrawn(),
        schedules=tuple(schedules),
        left_out=tuple(
            entry
            for outcome in outcomes
            for entry in sorted(outcome.left_out, key=lambda entry: row_of[entry.farm])
        ),
        warnings=(
            *scenario.warnings,
            *context.warnings,
            *ledger.warnings(jobs),
            *scenario_risks(scenario),
            *stations_off_border(context),
            *(warning for outcome in outcomes for warning in outcome.warnings),
            *unattended_crossings(context.network, ahead),
            *plan_risks(scenario, ahead, ledger.past),
        ),
        past=ledger.past,
        memory=ledger.memory(jobs),
    )
