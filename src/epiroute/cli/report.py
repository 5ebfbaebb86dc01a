"""`epiroute report`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import ScenarioPath, plan_file, show_warnings, shown_progress


def command(
    scenario_path: ScenarioPath,
    plan_path: Annotated[
        Path | None,
        typer.Option("--plan", metavar="PLAN.json", help="The latest plan. It may be outdated."),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Report as of this time, as 2026-03-02T18:00 or 18:00."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write.", show_default="report/ beside the scenario"),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print all of it as JSON. Files are written only with --out.")
    ] = False,
) -> None:
    """Write the situation report: cases, the zones' progress, and when each zone may be lifted."""
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.export.report.words import summary_lines
    from epiroute.export.report.writing import write_report
    from epiroute.plan import read_plan
    from epiroute.scenario.loading import load_scenario
    from epiroute.tracing.report.making import make_report

    plan = None
    if plan_path:
        plan = read_plan(plan_file(plan_path))
    scenario = load_scenario(scenario_path)
    report = make_report(scenario, plan=plan, now=now)
    paths = []
    if out or not as_json:
        folder = out or (scenario_path if scenario_path.is_dir() else scenario_path.parent) / "report"
        with shown_progress() as progress:
            paths = write_report(scenario, report, folder, progress=progress)
    show_warnings([*scenario.on(report.date).warnings, *unseen_at_desk(scenario_path)])
    if as_json:
        sys.stdout.write(report.to_json())
    else:
        print("\n".join([*summary_lines(report), *(f"Wrote {path}" for path in paths)]))
