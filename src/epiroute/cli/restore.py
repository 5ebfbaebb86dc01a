"""`epiroute restore`"""

from pathlib import Path
from typing import Annotated

import typer

from epiroute.cli.backup import DeskDatabase, DeskScenario, desk_database


def command(
    backup: Annotated[Path, typer.Argument(metavar="BACKUP", help="A backup of any desk's database.")],
    scenario_path: DeskScenario = None,
    database: DeskDatabase = None,
) -> None:
    """Put a backup in the place of the desk's records. Those are first saved in the current folder."""
    from epiroute.desk.store.backups import restore

    present = restore(backup, desk_database(scenario_path, database), Path())
    print(f"Restored {backup}")
    if present:
        print(f"What the desk held until now is in {present}")
    print("Enter again what was added after the backup, and check which plan each site holds.")
    print("If your sign-in link is newer than the backup, start the desk with --new-link.")
