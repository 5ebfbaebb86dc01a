"""`epiroute route`"""

from typing import Annotated

import typer

from epiroute.cli.console import ScenarioPath, show_warnings, shown_progress


def command(
    scenario_path: ScenarioPath,
    origin: Annotated[str, typer.Option("--from", metavar="ID", help="A farm, a site, or lon,lat.")],
    destination: Annotated[str, typer.Option("--to", metavar="ID", help="A farm, a site, or lon,lat.")],
    kind: Annotated[
        str, typer.Option(metavar="JOB", help="Any of the scenario's jobs, as milk or feed.")
    ] = "vet",
    as_json: Annotated[bool, typer.Option("--json", help="Print the leg as plan.json holds it.")] = False,
) -> None:
    """Find the cheapest lawful way from one place to another."""
    from epiroute.api import find_route
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.network.prepare import load_network
    from epiroute.scenario import load_scenario
    from epiroute.transports.biosecurity import leg_risks
    from epiroute.transports.borders import unattended_on
    from epiroute.transports.reports.summary import describe_leg
    from epiroute.transports.single_leg import risky_ends

    with shown_progress() as progress:
        scenario = load_scenario(scenario_path)
        leg = find_route(scenario, origin, destination, kind=kind, progress=progress)
    on_the_way = [
        *risky_ends(scenario, leg),
        *leg_risks(scenario, leg),
        *unattended_on(load_network(scenario.roads), leg),
    ]
    show_warnings([*scenario.warnings, *on_the_way, *unseen_at_desk(scenario_path)])
    print(leg.model_dump_json() if as_json else describe_leg(scenario, leg))
