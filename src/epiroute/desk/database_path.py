"""The desk's database beside a scenario. Other commands ask here, so this imports nothing heavy."""

import json
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

from epiroute.errors import Notice, counted, listed

_WAIT_S = 2


def default_database(scenario_path: Path) -> Path:
    file = scenario_path / "scenario.toml" if scenario_path.is_dir() else scenario_path
    return file.with_suffix(".desk.sqlite")


def unseen_at_desk(scenario_path: Path) -> list[Notice]:
    """Warn if operators have recorded things that the scenario's files do not hold."""
    database = default_database(scenario_path)
    if not database.is_file():
        return []
    try:
        held = _held_in(database)
    except (sqlite3.Error, ValueError, zlib.error):
        held = ["records that cannot be read just now"]
    message = (
        f"This command reads only the scenario's files, and so IGNORES what the crisis desk holds in "
        f"{database.name}: {'; '.join(held)}. Use the desk (`epiroute serve`), or write all of it "
        "to a new folder (`epiroute save`)."
    )
    return [Notice("desk-edits", message)] if held else []


def _held_in(database: Path) -> list[str]:
    with closing(sqlite3.connect(database, timeout=_WAIT_S)) as connection:
        connection.execute("pragma query_only = on")
        edits = connection.execute('select kind, id, value from desk_edits where value != "over"').fetchall()
        registers = connection.execute(
            "select content from desk_documents join desk_state on digest = register"
        )
        uploads = [json.loads(zlib.decompress(content))["uploads"] for (content,) in registers]
        has_calls = connection.execute("select 1 from sqlite_master where name = 'desk_calls'").fetchone()
        calls = connection.execute("select count(*) from desk_calls").fetchone()[0] if has_calls else 0
    cases = sorted(
        id for kind, id, value in edits if kind == "status" and value in ('"infected"', '"culled"')
    )
    held = [f"{listed(cases)} marked infected or culled"] if cases else []
    if others := len(edits) - len(cases):
        held.append(counted(others, "other edit" if cases else "edit"))
    if calls:
        held.append(counted(calls, "call"))
    return held + [f"the loaded file {upload['name']}" for tables in uploads for upload in tables.values()]
