"""`epiroute save`"""

from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.console import ScenarioPath
from epiroute.errors import InputError


def command(
    scenario_path: ScenarioPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or an empty folder.")],
    database: Annotated[
        str | None,
        typer.Option(metavar="URL", help="As for `serve`.", show_default="the file beside the scenario"),
    ] = None,
) -> None:
    """Write what the crisis desk holds as a scenario folder, with its current plan."""
    from epiroute.desk.database_path import default_database
    from epiroute.desk.saving import save_from_database

    address = database or str(default_database(scenario_path))
    file = address.removeprefix("sqlite:///")
    if "://" not in file and not Path(file).is_file():
        raise InputError(f"{file}: Name the desk's database with --database. There is no such file.")
    notes = save_from_database(scenario_path, address, out)
    print("\n".join([f"Wrote {out}.", *notes]))
