"""The report's two files."""

from pathlib import Path

from epiroute.disk import cannot_write
from epiroute.files import replace_files
from epiroute.progress import Progress, silent
from epiroute.scenario import Scenario
from epiroute.text import use_locale
from epiroute.tracing.report.model import Report


def write_report(
    scenario: Scenario, report: Report, folder: str | Path, *, progress: Progress = silent
) -> list[Path]:
    """Write the report that was made from this scenario as a page and a PDF, and return their paths.

    The names hold the report's date, so the reports of other days stay.
    """
    files = {
        Path(folder, name): content for name, content in report_files(scenario, report, progress).items()
    }
    try:
        replace_files(files)
    except OSError as error:
        raise cannot_write(folder, error, "choose another folder") from None
    return list(files)


def report_files(scenario: Scenario, report: Report, progress: Progress = silent) -> dict[str, bytes]:
    """Return each by its name, in the scenario's language and units. Their libraries load only now."""
    from epiroute.export.report.page import report_page
    from epiroute.export.report.pdf import report_pdf
    from epiroute.export.report.picture import report_map
    from epiroute.network.prepare import load_network

    network = load_network(scenario.roads, progress)
    progress("Drawing the report", 0, 0)
    with use_locale(scenario.locale_for()):
        map_png = report_map(scenario, report, network)
        return {
            f"report-{report.date}.html": report_page(report, map_png).encode(),
            f"report-{report.date}.pdf": report_pdf(report, map_png, scenario.settings.paper),
        }
