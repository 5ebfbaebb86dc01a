"""`epiroute stations`"""

from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import ScenarioPath, show_warnings, shown_progress


def command(
    scenario_path: ScenarioPath,
    count: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Place N new stations.", show_default="the fewest that serve every farm"
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the rows here, not on screen.")
    ] = None,
) -> None:
    """Propose where to put fixed disinfection units, as rows of a sites table."""
    from epiroute.api import propose_stations
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.scenario import load_scenario
    from epiroute.stations import report

    if out:
        report.refuse_overwriting(out)
    with shown_progress() as progress:
        scenario = load_scenario(scenario_path)
        proposal = propose_stations(scenario, count=count, progress=progress)
    if out:
        report.write_rows(proposal, out)
    show_warnings([*scenario.warnings, *proposal.warnings, *unseen_at_desk(scenario_path)])
    print(report.describe(scenario, proposal))
    if out:
        print(f"\nThe rows for the sites table are in {out}.")
    elif proposal.stations:
        print(
            f"\nRows for the sites table (mind the order of its columns):\n{report.as_rows(proposal)}",
            end="",
        )
