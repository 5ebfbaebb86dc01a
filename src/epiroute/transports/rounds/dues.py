"""Holds collections and deliveries to the times at which they are due, as far as the vehicles allow."""

from dataclasses import replace

from epiroute.routing.weights import TICKS_PER_DAY, ticks
from epiroute.solver import Search
from epiroute.solver.fleet.methods import solve_fleet
from epiroute.solver.fleet.problem import NO_LEG, FleetSolution
from epiroute.solver.fleet.timetable import TripTimer, able_types
from epiroute.transports.clock import midnight_of
from epiroute.transports.rounds.problems import Statement

_DELAYS_HOURS = (1, 3, 9, None)


def with_dues(statement: Statement) -> Statement:
    """Return it with a latest time for each call that is due today. One that is past help goes at once."""
    latest = {}
    for stop, due in _last_starts(statement).items():
        problem = statement.problem
        timetables = (
            TripTimer(problem, each, [stop]).earliest() for each in able_types(problem, [stop], NO_LEG - 1)
        )
        if begins := [each.calls[0].begin for each in timetables if each]:
            latest[stop] = max(due, min(begins) + problem.time_step)
    return replace(statement, latest=latest) if latest else statement


def past_the_dues(
    search: Search, statement: Statement, solution: FleetSolution
) -> tuple[Statement, FleetSolution]:
    """Give more and more time to the calls that do not fit, and at last to all. Late is better than never."""
    if not (solution.missing and statement.latest):
        return statement, solution
    best = statement, solution
    context = statement.fleet.context
    phase = f"{statement.job.labels.title}: fitting in late calls"
    dues = _last_starts(statement)
    late = {stop for stop, latest in statement.latest.items() if latest > dues[stop]}
    for hours in _DELAYS_HOURS:
        late |= statement.latest.keys() & set(best[1].missing)
        latest = {}
        if hours:
            latest = {stop: time + ticks(hours) * (stop in late) for stop, time in statement.latest.items()}
        if latest == statement.latest:
            continue
        looser = replace(statement, latest=latest)
        other = solve_fleet(
            looser.problem, search, lambda share: context.progress(phase, round(100 * share), 100)
        )
        if len(other.missing) < len(best[1].missing):
            best = looser, other
        if not other.missing:
            break
    return best


def _last_starts(statement: Statement) -> dict[int, int]:
    """Return by stop when its call must begin, if that is before the vehicles' day is over."""
    job = statement.job
    midnight = midnight_of(statement.scenario.settings.date)
    day_ends = max(each.opens for each in statement.problem.types) + TICKS_PER_DAY
    starts = {}
    for stop, farm in enumerate(statement.farms, len(statement.sites)):
        if due := job.order_of(farm.id).due:
            starts[stop] = ticks((due - midnight).total_seconds() / 3600) - int(
                statement.problem.service[stop]
            )
    return {stop: time for stop, time in starts.items() if time < day_ends}
