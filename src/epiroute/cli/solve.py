"""`epiroute solve`"""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from epiroute.cli.console import (
    FARMS_NOT_PLANNED,
    IterationsOption,
    MethodOption,
    SecondsOption,
    SeedOption,
    show_warnings,
    shown_progress,
)
from epiroute.errors import InputError


def command(
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="A VRPLIB or TSPLIB instance.", show_default=False)
    ],
    method: MethodOption = "auto",
    iterations: IterationsOption = 100,
    seconds: SecondsOption = None,
    seed: SeedOption = 0,
    rounding: Annotated[
        Literal["nearest", "none", "dimacs", "exact"],
        typer.Option(
            "--round",
            help=(
                "Distances between coordinates: whole as in TSPLIB, not rounded, cut to one decimal, "
                "or to three."
            ),
        ),
    ] = "nearest",
) -> None:
    """Schedule a VRPLIB or TSPLIB instance on one core, and print a VRPLIB solution."""
    from epiroute.compiling import announcing_compilation
    from epiroute.solver import Search, open_executor, solve_all
    from epiroute.solver.vrplib.instances import read_instance

    search = Search(method, iterations, seconds, seed)
    if faults := search.faults():
        raise InputError(*faults)
    instance: Any = read_instance(path, rounding)
    with shown_progress() as shown, announcing_compilation(shown) as progress, open_executor(1) as worker:
        (solution,) = solve_all([instance.problem], search, worker, progress)
    show_warnings(instance.warnings(solution))
    print(instance.solution_text(solution))
    if solution.optimal:
        print("This solution is proved optimal.", file=sys.stderr)
    if getattr(solution, "missing", ()):
        raise typer.Exit(FARMS_NOT_PLANNED)
