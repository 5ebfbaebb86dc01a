"""epiroute check"""

from epiroute.cli.console import ScenarioPath, show_warnings, shown_progress


def command(scenario_path: ScenarioPath) -> None:
    """Read a scenario without planning, and report how it was understood."""
    from epiroute.compiling import announcing_compilation
    from epiroute.desk.beside import unseen_at_desk
    from epiroute.scenario import load_scenario
    from epiroute.transports.inspection import inspect_scenario

    with shown_progress() as shown, announcing_compilation(shown) as progress:
        inspection = inspect_scenario(load_scenario(scenario_path), progress)
    print(inspection.text, flush=True)
    show_warnings([*inspection.warnings, *unseen_at_desk(scenario_path)])
