"""`epiroute demo`"""

from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import show_warnings, shown_progress


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")] = Path("demo"),
) -> None:
    """Write an invented outbreak in an invented countryside to DIR, and plan it into DIR/plan.

    Then a second case comes in at 11:00, and the plan is continued into DIR/replan.
    """
    from epiroute.solver.methods import compiling_ahead

    with compiling_ahead():
        status = _write_and_plan(folder)
    _continue_after_second_case(folder)
    raise typer.Exit(status)


def _write_and_plan(folder: Path) -> int:
    from epiroute.cli.plan import run
    from epiroute.exercises.demo import write_demo
    from epiroute.exercises.folder import PLAN_FOLDER

    scenario_path = write_demo(folder)
    print(f"The demo's scenario is {scenario_path}. Every place in it is invented.\n")
    return run(scenario_path, folder / PLAN_FOLDER)


def _continue_after_second_case(folder: Path) -> None:
    """Print only what has changed. The command that repeats it prints the whole summary."""
    from epiroute.api import make_plan
    from epiroute.exercises import demo
    from epiroute.exercises.folder import PLAN_FOLDER, SCENARIO_FILE
    from epiroute.export.writing import write_plan
    from epiroute.plan import read_plan
    from epiroute.scenario import load_scenario
    from epiroute.transports.outcome import titled
    from epiroute.transports.reports.changes import change_lines

    earlier = folder / PLAN_FOLDER / "plan.json"
    later = folder / demo.SECOND_SCENARIO_FILE
    out = folder / demo.SECOND_PLAN_FOLDER
    scenario = load_scenario(later)
    farm = titled(scenario.farm_by_id[demo.SECOND_CASE_FARM])
    print(
        f"\nAt {demo.SECOND_CASE_TIME} a second case comes in: {farm} is infected. "
        "The plan is continued from that minute.\n",
        flush=True,
    )
    with shown_progress() as progress:
        plan = make_plan(scenario, after=read_plan(earlier), now=demo.SECOND_CASE_TIME, progress=progress)
        write_plan(scenario, plan, out, progress=progress)
    show_warnings(warning for warning in plan.warnings if warning.code == "exposed")
    print("\n".join(change_lines(plan)))
    print(
        f"\nOpen {earlier.with_name('map.html')} and {out / 'map.html'} in a browser. To make both again:\n"
        f'  epiroute plan "{folder / SCENARIO_FILE}"\n'
        f'  epiroute plan "{later}" --after "{earlier}" --now {demo.SECOND_CASE_TIME} --out "{out}"'
    )
