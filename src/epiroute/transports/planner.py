"""From a scenario to a plan."""

from collections.abc import Callable, Sequence

from epiroute.plan import RULES_VERSION, Plan
from epiroute.progress import Progress
from epiroute.scenario import Scenario
from epiroute.scenario.model.job import Job, Shape
from epiroute.solver import Search, Workers
from epiroute.solver.parallel.batch import open_batch
from epiroute.transports.biosecurity import plan_risks, scenario_risks
from epiroute.transports.borders import stations_off_border, unattended_crossings
from epiroute.transports.clock import midnight_of
from epiroute.transports.commitments.handover import Handover
from epiroute.transports.commitments.ledger import Ledger
from epiroute.transports.context import RoutingContext
from epiroute.transports.hauls.hauls import HaulPlanner
from epiroute.transports.lateness import late_warnings
from epiroute.transports.outcome import JobPlanner, Outcome
from epiroute.transports.parts import warn_of_parts
from epiroute.transports.rounds.cargo import CargoPlanner
from epiroute.transports.rounds.visits import VisitPlanner

_PLANNERS: dict[Shape, Callable[[Scenario, Outcome], JobPlanner]] = {
    "visit": VisitPlanner,
    "collection": CargoPlanner,
    "delivery": CargoPlanner,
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
    context: RoutingContext | None = None,
) -> Plan:
    """Plan these jobs. The `local` threads find routes, and `solvers` put stops in order.

    With no `handover`, it is a first plan from the start of the scenario's date.
    """
    handover = handover or Handover(midnight_of(scenario.settings.date))
    outcomes = [Outcome(job) for job in jobs]
    # The rules and limits come first, since they need no map.
    planners = [_PLANNERS[outcome.job.shape](scenario, outcome) for outcome in outcomes]
    ledger = Ledger.of(scenario, handover)

    context = context or RoutingContext.of(scenario, local.executor, progress, handover.now)
    finished: list[Outcome] = []
    for wave in _waves(jobs):
        # One job's problems are solved while the next is drafted, or the one before is finished.
        to_cost = [jobs[number] for number in wave if local.count > 1 and not handover.earlier]
        with context.getting_ready(to_cost), open_batch(search, solvers, progress) as batch:
            drafts = []
            for number in wave:
                draft = ledger.draft(planners[number], outcomes[number], context, search, finished, jobs)
                drafts.append((draft, batch.add(draft.problems)))
                context.limit_memory()
            for number in wave:
                draft, solutions = drafts.pop(0)  # Its matrices can go once it is finished.
                draft.finish(solutions())
                planners[number].warn_of_trips()
                warn_of_parts(outcomes[number])
                outcomes[number].warnings += late_warnings(handover.now, outcomes[number])
                context.forget(jobs[number])
        finished += [outcomes[number] for number in wave]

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
            for entry in sorted(outcome.entries(), key=lambda entry: row_of[entry.farm])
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
        memory=ledger.memory(jobs, schedules),
    )


def _waves(jobs: Sequence[Job]) -> list[list[int]]:
    """Return the jobs' numbers in groups that can be solved side by side.

    A job waits for the one that it comes `after`, and for those before it that share its vehicles.
    """
    wave_of: list[int] = []
    for job in jobs:
        before = (
            wave
            for other, wave in zip(jobs, wave_of, strict=False)
            if other.site_kind == job.site_kind or other.name == job.after
        )
        wave_of.append(max(before, default=-1) + 1)
    return [[number for number, own in enumerate(wave_of) if own == wave] for wave in sorted(set(wave_of))]
