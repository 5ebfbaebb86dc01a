"""`epiroute init`"""

import datetime
import sys
from pathlib import Path
from typing import Annotated

import typer


def _file_option(what: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="FILE", help=f"This file is {what}.")
    return option


def command(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILES", help="The map and the tables, in any order.", show_default=False),
    ] = None,
    disease: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as foot-and-mouth, or ASF.")
    ] = None,
    date: Annotated[
        datetime.datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"],
            metavar="YYYY-MM-DD",
            help="The plan's date.",
            show_default="it follows the calendar",
        ),
    ] = None,
    folder: Annotated[Path, typer.Option(metavar="DIR", help="Where to write scenario.toml.")] = Path(),
    roads: Annotated[Path | None, _file_option("the road map")] = None,
    farms: Annotated[Path | None, _file_option("the farm register")] = None,
    sites: Annotated[Path | None, _file_option("the table of sites")] = None,
    cases: Annotated[list[Path] | None, _file_option("a list of cases")] = None,
    use: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=FILE",
            help="A file of zones, vehicles, orders, calls, movements, closures or corridors.",
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="SOURCE.KEY=VALUE", help="How to read a file, as farms.columns.id=Herd."
        ),
    ] = None,
    base: Annotated[
        str | None,
        typer.Option(metavar="LON,LAT", help="With no table of sites: where the vets start; or middle."),
    ] = None,
    teams: Annotated[int, typer.Option(min=1, max=999, metavar="N", help="How many teams the base has.")] = 1,
    ask: Annotated[
        bool | None, typer.Option(help="Ask how to mend each error.", show_default="on a terminal")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a scenario.toml that is there.")] = False,
) -> None:
    """Write a scenario.toml for your own files, and show how their columns were understood."""
    from epiroute.cli.init_dialogue import Dialogue
    from epiroute.cli.init_options import first_draft, role_and_file

    named = [("roads", roads), ("farms", farms), ("sites", sites), *(("cases", each) for each in cases or ())]
    roles = [(role, file) for role, file in named if file] + [role_and_file(each) for each in use or ()]
    dialogue = Dialogue(folder, asks=sys.stdin.isatty() if ask is None else ask, force=force)
    draft, unknown = first_draft(folder, files or [], roles, disease, date and date.date())
    dialogue.run(draft, unknown, settings or [], base, teams)
