"""`epiroute trace`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from epiroute.cli.console import plan_file, show_warnings, shown_progress

if TYPE_CHECKING:
    from epiroute.scenario import Scenario
    from epiroute.tracing.contacts.results import Tracing


def command(
    scenario_path: Annotated[
        Path, typer.Argument(metavar="SCENARIO", help="A scenario.toml, or a table of movements.")
    ],
    farms: Annotated[list[str], typer.Argument(metavar="FARM...", help="The ids of the farms to trace.")],
    plan_path: Annotated[
        Path | None,
        typer.Option("--plan", metavar="PLAN.json", help="Add this plan's past and presumed calls."),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day. Default: the scenario's date.")
    ] = None,
    days: Annotated[
        int | None, typer.Option(metavar="N", help="How many days before it. Default: by disease.")
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The plan was driven up to this time, as 11:00."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every chain as JSON.")] = False,
    every_row: Annotated[bool, typer.Option("--all", help="Do not cut a long table short.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PAGE.html", help="Also write a page, with the chains on a map and a timeline."),
    ] = None,
) -> None:
    """Trace where infection may have come from and where it may have gone, by animals and by vehicles."""
    from epiroute.desk.database_path import unseen_at_desk
    from epiroute.plan import read_plan
    from epiroute.scenario import Scenario
    from epiroute.tracing.contacts.loading import load_contact_tables
    from epiroute.tracing.contacts.table import MAX_ROWS_SHOWN, table_lines
    from epiroute.tracing.contacts.trace import trace_contacts

    tables = load_contact_tables(scenario_path)
    plan = None
    if plan_path:
        plan = read_plan(plan_file(plan_path))
    tracing = trace_contacts(tables, farms, plan=plan, until=until, days=days, now=now)
    show_warnings(dict.fromkeys([*tables.warnings, *tracing.warnings, *unseen_at_desk(scenario_path)]))
    if out:
        page = out if out.suffix.lower() in (".html", ".htm") else out / "trace.html"
        _write_page(page, tracing, tables if isinstance(tables, Scenario) else None)
    if as_json:
        sys.stdout.writelines(tracing.json_parts())
    else:
        print("\n".join(table_lines(tracing, None if every_row else MAX_ROWS_SHOWN)))


def _write_page(path: Path, tracing: "Tracing", scenario: "Scenario | None") -> None:
    from epiroute.compiling import announcing_compilation
    from epiroute.disk import cannot_write
    from epiroute.export.page.trace_page import render_trace_page
    from epiroute.files import replace_file
    from epiroute.network.prepare import load_network

    with shown_progress() as shown, announcing_compilation(shown) as progress:
        on_map = (scenario, load_network(scenario.roads, progress)) if scenario else None
        text = render_trace_page(tracing, on_map)
    try:
        replace_file(path, text)
    except OSError as error:
        raise cannot_write(path, error, "choose another --out") from None
    print(f"Open {path} in a browser.", file=sys.stderr)
