"""From a scenario to a plan."""

from collections.abc import Sequence
from itertools import islice

from epiroute.plan import RULES_VERSION, Kind, Plan
from epiroute.progress import Progress
from epiroute.rounds import Search, Workers, solve_all
from epiroute.scenario import Scenario
from epiroute.transports.biosecurity import plan_risks, scenario_risks
from epiroute.transports.borders import stations_off_border, unattended_crossings
from epiroute.transports.carcasses import carcass_roster, plan_carcasses
from epiroute.transports.jobs import Outcome
from epiroute.transports.milk import draft_milk, milk_roster
from epiroute.transports.terrain import Terrain
from epiroute.transports.vets import draft_vets, farms_to_visit


def plan_transports(
    scenario: Scenario,
    kinds: Sequence[Kind],
    search: Search,
    local: Workers,
    solvers: Workers,
    progress: Progress,
) -> Plan:
    """Plan the jobs of `kinds`. The `local` threads find routes, and `solvers` put stops in order."""
    outcomes = {kind: Outcome(kind) for kind in kinds}
    # The rules and limits come first, since they need no map.
    to_visit = farms_to_visit(scenario, outcomes["vet"]) if "vet" in kinds else []
    dairies = milk_roster(scenario, outcomes["milk"]) if "milk" in kinds else {}
    plants = carcass_roster(scenario, outcomes["carcass"]) if "carcass" in kinds else {}

    terrain = Terrain.of(scenario, local.executor, progress)
    drafts = [draft_vets(terrain, to_visit, search, outcomes["vet"])] if to_visit else []
    drafts += [draft_milk(terrain, dairies, outcomes["milk"])] if dairies else []
    solutions = iter(
        solve_all([problem for draft in drafts for problem in draft.problems], search, solvers, progress)
    )
    for draft in drafts:
        draft.finish(list(islice(solutions, len(draft.problems))))
    if plants:
        plan_carcasses(terrain, plants, outcomes["carcass"])

    schedules = [schedule for outcome in outcomes.values() for schedule in outcome.schedules]
    row_of = {farm.id: row for row, farm in enumerate(scenario.farms)}
    return Plan(
        rules_version=RULES_VERSION,
        date=scenario.settings.date,
        cost_unit=scenario.settings.costs.unit,
        kinds=tuple(kinds),
        situation=scenario.situation,
        schedules=tuple(schedules),
        left_out=tuple(
            entry
            for outcome in outcomes.values()
            for entry in sorted(outcome.left_out, key=lambda entry: row_of[entry.farm])
        ),
        warnings=(
            *scenario.warnings,
            *terrain.warnings,
            *scenario_risks(scenario),
            *stations_off_border(terrain),
            *(warning for outcome in outcomes.values() for warning in outcome.warnings),
            *unattended_crossings(terrain.network, schedules),
            *plan_risks(scenario, schedules),
        ),
    )
