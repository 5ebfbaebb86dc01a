"""`epiroute backup`"""

from pathlib import Path
from typing import Annotated

import typer

from epiroute.errors import InputError

DeskScenario = Annotated[
    Path | None,
    typer.Argument(metavar="[SCENARIO]", help="The desk's scenario.toml, or its folder.", show_default=False),
]
DeskDatabase = Annotated[
    str | None,
    typer.Option(
        metavar="URL", help="As given to epiroute serve.", show_default="a file beside the scenario"
    ),
]


def command(
    scenario_path: DeskScenario = None,
    database: DeskDatabase = None,
    out: Annotated[
        Path,
        typer.Option(metavar="PATH", help="A new file, or a folder for a file with the time in its name."),
    ] = Path(),
) -> None:
    """Copy the desk's records to one file. The desk may go on running."""
    from epiroute.desk.store.backups import back_up, backup_name

    path = out / backup_name() if out.is_dir() else out
    back_up(desk_database(scenario_path, database), path)
    print(f"Wrote {path}")
    print("It shows which farms are infected, so keep it safe. Keep the scenario's folder and its map too.")


def desk_database(scenario_path: Path | None, database: str | None) -> str | Path:
    from epiroute.desk.database_path import default_database

    if database:
        return database
    if scenario_path is None:
        raise InputError("Name the desk's scenario, or give the --database that the desk was started with.")
    if not scenario_path.exists():
        raise InputError(f"{scenario_path}: Check the name of the scenario. There is no such file or folder.")
    return default_database(scenario_path)
