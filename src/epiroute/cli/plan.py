"""`epiroute plan`"""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from epiroute.cli.console import (
    FARMS_NOT_PLANNED,
    DaysOption,
    FormatsOption,
    IterationsOption,
    MethodOption,
    ScenarioPath,
    SecondsOption,
    SeedOption,
    WorkersOption,
    comma_list,
    plan_file,
    show_warnings,
    shown_progress,
)
from epiroute.cli.handout import print_handout, write_folder
from epiroute.errors import InputError
from epiroute.garbage import gc_paused

if TYPE_CHECKING:
    from epiroute.plan import Plan
    from epiroute.scenario import Scenario

_MAX_CALLS_COMPARED = 2000  # With more, a trial plan would keep the operator waiting.
_TRIAL_ITERATIONS = 20


def command(
    scenario_path: ScenarioPath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write.", show_default="plan, beside the scenario"),
    ] = None,
    only: Annotated[
        str | None,
        typer.Option(
            metavar="LIST", help="Any of the scenario's jobs, as vet,milk,feed.", show_default="all"
        ),
    ] = None,
    formats: FormatsOption = "json,html",
    method: MethodOption = "auto",
    iterations: IterationsOption = 100,
    seconds: SecondsOption = None,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve schedules on this Dask scheduler's workers.")
    ] = None,
    after: Annotated[
        Path | None,
        typer.Option(metavar="PLAN.json", help="Continue this plan: keep what is driven or still allowed."),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Start from this time, as 2026-03-02T11:00.",
            show_default="with --after, the present if the scenario is for today",
        ),
    ] = None,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="With --after: plan the trips that have not started freely.")
    ] = False,
    days: DaysOption = None,
) -> None:
    """Plan today's trips, write plan.json and map.html, and print a summary.

    Exits 3 if the plan is written but a farm that should be served could not be.
    """
    with gc_paused():
        status = run(
            scenario_path,
            out,
            comma_list(formats),
            days=days,
            only=None if only is None else comma_list(only),
            method=method,
            iterations=iterations,
            seconds=seconds,
            seed=seed,
            workers=workers,
            cluster=cluster,
            after_path=after,
            now=now,
            afresh=afresh,
        )
        gc.freeze()  # The process is about to end, and freeing a country's plans would take a second.
    raise typer.Exit(status)


def run(
    scenario_path: Path,
    out: Path | None,
    formats: Sequence[str] = ("json", "html"),
    after_path: Path | None = None,
    days: int | None = None,
    **options: Any,
) -> int:
    """Plan, write and summarise; return the exit status."""
    from epiroute.api import make_plan
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.export.folder import read_published_plan
    from epiroute.export.formats import check_formats
    from epiroute.network.prepare import load_network
    from epiroute.scenario import account_for_cases, load_scenario
    from epiroute.transports.reports.summary import summarise

    formats = check_formats(formats)
    folder = out or (scenario_path if scenario_path.is_dir() else scenario_path.parent) / "plan"
    with shown_progress() as progress:
        progress("Reading the scenario", 0, 0)
        scenario = load_scenario(scenario_path)
        earlier = read_published_plan(plan_file(after_path)) if after_path else None
        with _naming_flags():
            plan = make_plan(scenario, progress=progress, after=earlier, **options)
        exported = write_folder(scenario, plan, folder, formats, days, options.get("workers"), progress)
    show_warnings([*plan.warnings, *unseen_at_desk(scenario_path)])
    print(summarise(scenario.with_jobs_of(plan), plan))
    if earlier and not options.get("afresh") and (hint := _afresh_hint(scenario, earlier, plan, options)):
        print(f"\n{hint}")
    if scenario.case_rows:
        print("\nCase lists (`epiroute check` names every row):")
        for account in account_for_cases(scenario, load_network(scenario.roads).bounds):
            print(f"  {account.summary}")
    names = dict.fromkeys(path.relative_to(folder).parts[0] for path in exported.paths)
    print(f"\nPlan {exported.fingerprint} is in {folder}: {', '.join(names)}")
    print_handout(exported)
    return FARMS_NOT_PLANNED if any(entry.failed for entry in plan.left_out) else 0


@contextmanager
def _naming_flags() -> Iterator[None]:
    """The library's errors name its arguments."""
    try:
        yield
    except InputError as error:
        names = ("now:", "after:", "afresh:")
        problems = (
            f"--{each}".replace("`after`", "--after") if each.startswith(names) else each
            for each in error.problems
        )
        raise InputError(*problems) from None


def _afresh_hint(scenario: "Scenario", earlier: "Plan", plan: "Plan", options: dict[str, Any]) -> str | None:
    from epiroute.api import make_plan
    from epiroute.transports.reports.changes import afresh_hint

    if not plan.to_tell or sum(len(trip.stops) for _, trip in plan.trips()) > _MAX_CALLS_COMPARED:
        return None
    trial: dict[str, Any] = {
        "now": plan.now,
        "afresh": True,
        "iterations": _TRIAL_ITERATIONS,
        "seconds": None,
        "cluster": None,
    }
    return afresh_hint(plan, make_plan(scenario, after=earlier, **options | trial))
