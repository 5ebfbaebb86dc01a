"""`epiroute demo`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")] = Path("demo"),
) -> None:
    """Write an invented outbreak in an invented countryside to DIR, and plan it into DIR/plan."""
    from epiroute.cli.plan import run
    from epiroute.exercises.demo import write_demo
    from epiroute.exercises.folder import PLAN_FOLDER

    scenario_path = write_demo(folder)
    print(f"The demo's scenario is {scenario_path}. Every place in it is invented.\n")
    raise typer.Exit(run(scenario_path, folder / PLAN_FOLDER))
