"""epiroute check"""

from epiroute.cli.console import ScenarioPath, show_warnings, shown_progress


def command(scenario_path: ScenarioPath) -> None:
    """Read a scenario without planning, and report how it was understood."""
    from epiroute.compiling import announcing_compilation
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.scenario import load_scenario
    from epiroute.transports.reports.check_report import check_report

    with shown_progress() as shown, announcing_compilation(shown) as progress:
        report = check_report(load_scenario(scenario_path), progress)
    print(report.text, flush=True)
    show_warnings([*report.warnings, *unseen_at_desk(scenario_path)])
