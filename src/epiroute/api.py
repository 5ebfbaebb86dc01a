"""The functions that programs, the command line and the desk plan with."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from typing import get_args

from epiroute.compiling import announcing_compilation
from epiroute.errors import InputError, suggestion
from epiroute.plan import Leg, Plan, plan_fingerprint
from epiroute.progress import Progress, silent
from epiroute.scenario import Position, Scenario
from epiroute.scenario.cells.moments import read_now
from epiroute.solver import Search, open_executor
from epiroute.solver.problem import Method
from epiroute.stations.proposal import StationProposal, propose
from epiroute.transports.commitments.handover import Handover, Move, in_full
from epiroute.transports.commitments.sequence import check_sequence
from epiroute.transports.context import RoutingContext
from epiroute.transports.hauls.routes import sealed_costs, steered
from epiroute.transports.planner import plan_transports
from epiroute.transports.single_leg import find_ends, leg_between
from epiroute.verify import verify_plan
from epiroute.verify.recent import shared_breaches
from epiroute.verify.verdict import Breach

_METHODS = get_args(Method)
_KNOCK_ON_RULES = ("order", "break", "needless-wait")  # A trip that fits nowhere breaks these by the way.


class ForbiddenMoveError(InputError):
    """`breaches` say which rules the move would break."""

    def __init__(self, breaches: Iterable[Breach]) -> None:
        self.breaches = tuple(breaches)
        super().__init__(*(f"{each.rule}: {each.message}" for each in self.breaches))


def make_plan(
    scenario: Scenario,
    *,
    only: Iterable[str] | None = None,
    method: Method = "auto",
    iterations: int = 100,
    seconds: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
    after: Plan | None = None,
    now: datetime.datetime | str | None = None,
    afresh: bool = False,
) -> Plan:
    """Plan all the scenario's jobs, or `only` those with these names, such as "vet", "milk" or "feed".

    With `after`, it continues that plan from `now`, and keeps the trips that are still allowed. `afresh`
    plans those that have not started freely. `now` is local time, and sets the plan's date.
    The same scenario and `seed` give the same plan, unless `seconds` bounds the search by the clock.
    A farm that cannot be served is in the plan's `left_out`; bad input raises `InputError`.
    """
    scenario = scenario.sampled_by(seed)
    if isinstance(after, Plan):
        scenario = scenario.with_jobs_of(after)
    known = tuple(scenario.jobs)
    if only is None:
        only = known
    wanted = [only] if isinstance(only, str) else list(only)
    problems = [_not_one_of("only", name, known) for name in wanted or [""] if name not in known]
    if method not in _METHODS:
        problems.append(_not_one_of("method", method, _METHODS))
    if after is not None and not isinstance(after, Plan):
        problems.append("after: Give a Plan. `read_plan` reads one from its plan.json.")
    if afresh and after is None:
        problems.append("afresh: Name the plan to continue with `after`. A first plan is always made afresh.")
    search = Search(method, iterations, seconds, seed)
    if problems := problems + search.faults():
        raise InputError(*problems)
    start = _start_of(scenario, after, now)
    scenario = scenario.on(start.date())
    check_sequence(scenario, after, start)
    jobs = [job for job in scenario.jobs.values() if job.name in wanted]
    with ExitStack() as stack:
        progress = stack.enter_context(announcing_compilation(progress))
        handover = Handover(start, dated_by_now=now is not None)
        local = stack.enter_context(open_executor(workers))
        context = None
        if after:
            progress("Checking the earlier plan", 0, 0)
            if local.count > 1 and not scenario.is_situation_of(after):
                # The check keeps only one core busy, and some trips will need new ways.
                context = RoutingContext.of(scenario, local.executor, progress, start)
                stack.enter_context(context.getting_ready(jobs))
            handover = _handover(scenario, after, start, afresh)
        solvers = local
        if cluster or local.count > 1:  # Else the search for a way would wait behind every schedule.
            solvers = stack.enter_context(open_executor(workers, cluster or None))
        return plan_transports(scenario, jobs, search, local, solvers, progress, handover, context)


def move_farm(
    scenario: Scenario, after: Plan, now: datetime.datetime, move: Move, progress: Progress = silent
) -> Plan:
    """Continue the plan from `now`, with one farm on another vehicle or day.

    A move that breaks a rule raises `ForbiddenMoveError`.
    """
    scenario = scenario.with_jobs_of(after).on(now.date())
    if move.kind not in scenario.jobs:
        raise InputError(_not_one_of("kind", move.kind, tuple(scenario.jobs)))
    check_sequence(scenario, after, now)
    handover = replace(_handover(scenario, after, now, afresh=False), move=move)
    jobs = list(scenario.jobs.values())
    with announcing_compilation(progress) as progress, open_executor() as workers:
        plan = plan_transports(scenario, jobs, Search(), workers, workers, progress, handover)
    progress("Checking the move", 0, 0)
    if breaches := verify_plan(scenario, plan).breaches:
        raise ForbiddenMoveError([each for each in breaches if each.rule not in _KNOCK_ON_RULES] or breaches)
    return plan


def _start_of(
    scenario: Scenario, after: Plan | None, now: datetime.datetime | str | None
) -> datetime.datetime:
    date = scenario.settings.date
    if now is None:
        now = scenario.settings.now_on(date) if after else datetime.datetime.combine(date, datetime.time())
    return read_now(now, "now", date, scenario.settings.tzinfo)


def _handover(scenario: Scenario, after: Plan, now: datetime.datetime, afresh: bool) -> Handover:
    """The checker judges the old lines, so that the planner keeps exactly what it allows."""
    earlier = in_full(scenario, after)
    objections = defaultdict(set)
    for breach in shared_breaches(scenario, earlier, now):
        objections[breach.trip or ""].add(breach.rule)
    as_then = scenario.on(after.date)  # A day of lifting may have come since.
    is_unchanged = as_then.is_situation_of(after) and as_then.zones_digest == scenario.zones_digest
    return Handover(
        now, earlier, plan_fingerprint(after), objections, is_unchanged, afresh, dated_by_now=True
    )


def find_route(
    scenario: Scenario,
    origin: str | Position,
    destination: str | Position,
    *,
    kind: str = "vet",
    progress: Progress = silent,
) -> Leg:
    """Return the cheapest lawful way for a vehicle of the job `kind`. Each end is an id, or (lon, lat).

    A haul's truck is taken to be loaded and sealed.
    """
    if kind not in scenario.jobs:
        raise InputError(_not_one_of("kind", kind, tuple(scenario.jobs)))
    job = scenario.jobs[kind]
    start, end = find_ends(scenario, origin, destination)
    with announcing_compilation(progress) as progress, open_executor(1) as local:
        context = replace(
            RoutingContext.of(scenario, local.executor, progress), called_at=(start.id, end.id), days=1
        )
        costs = context.costs(job)
        if job.shape == "haul":
            costs = steered(sealed_costs(context, costs), job)
        return leg_between(costs, scenario.settings.max_snap_m, start, end)


def propose_stations(
    scenario: Scenario, *, count: int | None = None, progress: Progress = silent
) -> StationProposal:
    """Propose new fixed units: the fewest that staff every farm's way, or the `count` that save most."""
    if count is not None and count < 0:
        raise InputError(f"count: Give 0 or more. {count} is not a number of stations.")
    with announcing_compilation(progress) as progress, open_executor() as workers:
        return propose(scenario, count, workers, progress)


def _not_one_of(option: str, value: str, known: tuple[str, ...]) -> str:
    hint = suggestion(str(value), known)
    return f'{option}: Choose from {", ".join(known)}. "{value}" is not one of them.{hint}'
