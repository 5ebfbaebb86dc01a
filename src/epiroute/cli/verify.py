"""`epiroute verify`"""

from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import RULES_BROKEN, ScenarioPath, plan_file, show_warnings


def command(
    scenario_path: ScenarioPath,
    plan_path: Annotated[
        Path, typer.Argument(metavar="PLAN.json", help="A plan, made for this scenario or an earlier one.")
    ],
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Judge only what lies after this, as 2026-03-02T11:00 or 11:00. Default: the plan's start.",
        ),
    ] = None,
) -> None:
    """Check a plan against today's scenario, and list each broken rule by trip. Exits 1 if there is one."""
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.plan import read_plan
    from epiroute.scenario import load_scenario
    from epiroute.verify import verify_plan
    from epiroute.verify.checks import moment_to_judge_from
    from epiroute.verify.report import describe

    scenario = load_scenario(scenario_path)
    plan = read_plan(plan_file(plan_path))
    moment = None if now is None else moment_to_judge_from(scenario, plan, now, "--now")
    verdict = verify_plan(scenario, plan, now=moment)
    show_warnings([*scenario.warnings, *verdict.warnings, *unseen_at_desk(scenario_path)])
    print(describe(scenario, plan, verdict, moment))
    if not verdict.ok:
        raise typer.Exit(RULES_BROKEN)
