"""epiroute export"""

import datetime
from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import (
    DaysOption,
    FormatsOption,
    ScenarioPath,
    WorkersOption,
    comma_list,
    plan_file,
    show_warnings,
    shown_progress,
)
from epiroute.cli.handout import print_handout, write_folder
from epiroute.errors import Notice, counted


def command(
    scenario_path: ScenarioPath,
    plan_path: Annotated[
        Path, typer.Argument(metavar="PLAN.json", help="A plan made for this scenario.", show_default=False)
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write.", show_default="the plan's folder")
    ] = None,
    formats: FormatsOption = "json,html",
    days: DaysOption = None,
    workers: WorkersOption = None,
) -> None:
    """Write route sheets, GPX tracks, GIS layers, tables or a picture from a stored plan."""
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.export.formats import check_formats
    from epiroute.plan import plan_fingerprint, read_plan
    from epiroute.scenario.loading import load_scenario

    names = check_formats(comma_list(formats))
    plan_path = plan_file(plan_path)
    folder = out or plan_path.parent
    with shown_progress() as progress:
        progress("Reading the plan and the scenario", 0, 0)
        plan = read_plan(plan_path)
        scenario = load_scenario(scenario_path)
        exported = write_folder(scenario, plan, folder, names, days, workers, progress)
    paths = exported.paths
    is_undated = "date" not in scenario.settings.model_fields_set
    outdated = _outdated(plan.date, scenario.settings.date) if is_undated else []
    show_warnings([*plan.warnings, *outdated, *unseen_at_desk(scenario_path)])
    print(f"Wrote {counted(len(paths), 'file')} of plan {plan_fingerprint(plan)} to {folder}:")
    for name in dict.fromkeys(_top_entry(path.relative_to(folder)) for path in paths):
        print(f"  {name}")
    print_handout(exported)
    if failed := sum(entry.failed for entry in plan.left_out):
        print(f"NOT PLANNED: {counted(failed, 'call')} that should be made; see left_out in plan.json.")


def _top_entry(path: Path) -> str:
    """Return the file's name, or "sites/" for a file within that folder."""
    if len(path.parts) > 1:
        return f"{path.parts[0]}/"
    return path.name


def _outdated(planned_for: datetime.date, today: datetime.date) -> list[Notice]:
    message = (
        f"Continue it with `epiroute plan --after` if you need sheets for {today}. "
        f"The plan is for {planned_for}, and its sheets say so. "
        "The scenario sets no date, so a new plan would be for today."
    )
    return [Notice("earlier-plan", message)] if planned_for < today else []
