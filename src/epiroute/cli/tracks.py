"""`epiroute tracks`"""

from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import ScenarioPath, plan_file, show_warnings
from epiroute.errors import InputError


def command(
    scenario_path: ScenarioPath,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="GPX files, or tables of vehicle, time and position."),
    ],
    plan_path: Annotated[
        Path | None, typer.Option("--plan", metavar="PLAN.json", help="List the departures from this plan.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="calls.csv", help="Write the calls, for the scenario's `calls`.")
    ] = None,
    missed: Annotated[
        bool, typer.Option("--missed", help="Also write each skipped farm, so that it is planned again.")
    ] = False,
    page: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a map page.")] = None,
    vehicle: Annotated[
        str | None, typer.Option(metavar="ID", help="The vehicle or trip that all the files belong to.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")] = False,
) -> None:
    """Find the calls at farms in GPS logs, and list where the vehicles departed from a plan."""
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.export.tables.tracked_calls import calls_csv, refuse_overwriting
    from epiroute.files import replace_files
    from epiroute.plan import read_plan
    from epiroute.scenario import load_scenario
    from epiroute.tracing.tracks.checking import check_logs
    from epiroute.tracing.tracks.frame import Frame
    from epiroute.tracing.tracks.logs import read_logs
    from epiroute.tracing.tracks.summary import describe

    if missed and not (plan_path and out):
        raise InputError(
            "--missed: Give --plan and --out too. It writes the plan's skipped farms to that file."
        )
    if page and (page.suffix.lower() not in (".html", ".htm") or page == out):
        raise InputError(f"--page: Give a name of its own that ends in .html, not {page}.")
    scenario = load_scenario(scenario_path)
    plan = read_plan(plan_file(plan_path)) if plan_path else None
    frame = Frame(scenario)
    logs = read_logs(frame, files, plan, vehicle)
    check = check_logs(frame, logs, plan)
    outputs: dict[Path, str | bytes] = {}
    if out:
        outputs[out] = rows = calls_csv(check, missed)
        refuse_overwriting(out, rows)
    if page:
        from epiroute.export.page.tracks_page import render_tracks_page
        from epiroute.network.prepare import load_network

        outputs[page] = render_tracks_page(frame, load_network(scenario.roads), logs.tracks, check, plan)
    try:
        replace_files(outputs)
    except OSError as error:
        names = " or ".join(map(str, outputs))
        raise InputError(f"{names}: Choose another place. It cannot be written: {error.strerror}.") from None
    show_warnings([*scenario.warnings, *check.warnings, *unseen_at_desk(scenario_path)])
    if as_json:
        print(check.model_dump_json())
        return
    print(describe(scenario, check))
    if out:
        print(f"The calls are in {out}.")
        if not missed and any(each.kind == "skipped-farm" for trip in check.trips for each in trip.findings):
            print("Add --missed to write the skipped farms too. Without a row, they are not planned again.")
    if page:
        print(f"The map is in {page}.")
