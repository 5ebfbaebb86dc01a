"""Saves the desk's state as a scenario folder, from which the command line continues the same plan."""

import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from epiroute.desk.outbreak import clock
from epiroute.desk.outbreak.differences import differences
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.state_store import StateStore
from epiroute.desk.plans.archive import Archive
from epiroute.desk.store.database import Database
from epiroute.disk import cannot_write, scratch_folder
from epiroute.errors import InputError
from epiroute.scenario import load_scenario, read_inputs
from epiroute.scenario.loading import movements_file
from epiroute.scenario.model.movements import MovementSource
from epiroute.scenario.write.folder import folder_files
from epiroute.text.worded import worded

_MAX_DIFFERENCES_TOLD = 10


def save_folder(state: State, archive: Archive, movements: MovementSource | None, folder: Path) -> list[str]:
    """Write it into an empty folder, and check that it reads back the same. Return its README's lines."""
    latest = archive.latest()
    now = clock.time_at(state, latest.starts if latest else None).isoformat(timespec="minutes")
    moved = movements_file(movements) if movements else None
    files = folder_files(replace(state.inputs, movements=movements), state.scenario, moved)
    notes = [f"This is the crisis desk's state at {now}. To plan from here, run this in the folder:", ""]
    if latest:
        files["plan.json"] = archive.get(latest.number).plan.to_json().encode()
        notes.append(f"  epiroute plan scenario.toml --after plan.json --now {now}")
    else:
        notes.append(f"  epiroute plan scenario.toml --now {now}")
    if state.conflicts:
        notes += ["", "The desk has open conflicts. The tables hold the values that were in use."]
    if movements and not moved:
        notes += [
            "",
            "The movements come from a database, and are left out. Add their section to trace them.",
        ]
    files["README.txt"] = "\n".join([*notes, ""]).encode()
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, Path):
            shutil.copyfile(content, path)
        else:
            path.write_bytes(content)
    _check(state, folder)
    return notes


def zip_folder(
    state: State, archive: Archive, movements: MovementSource | None, name: str, file: Path
) -> None:
    """`name` is that of the folder in the zip file."""
    with scratch_folder() as folder, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as packed:
        save_folder(state, archive, movements, folder)
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            method = ZIP_STORED if path.suffix == ".pbf" else ZIP_DEFLATED  # It is compressed already.
            packed.write(path, f"{name}/{path.relative_to(folder).as_posix()}", method)


def save_from_database(scenario_path: Path, address: str | Path, folder: Path) -> list[str]:
    """It takes no newer files in, so it changes nothing under a desk that is running."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: Name a new or an empty folder. This one is in use.")
    inputs = read_inputs(scenario_path)
    with closing(Database(address)) as database, scratch_folder() as scratch:
        state_store = StateStore(database, inputs)
        notes = save_folder(state_store.current(), Archive(database, state_store), inputs.movements, scratch)
        try:
            shutil.copytree(scratch, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
        except OSError as error:
            raise cannot_write(folder, error, "choose another folder") from None
    return notes


def _check(state: State, folder: Path) -> None:
    remedy = worded(
        "Correct these at the desk or in its files, and save again. A table cannot hold them as they are."
    )
    try:
        saved = load_scenario(folder)
    except InputError as error:
        raise InputError(remedy, *error.problems) from None
    if saved.roads.digest != state.scenario.roads.digest:
        raise InputError(
            worded("Read the scenario's files again under Load, and save again. The map has changed.")
        )
    if saved.situation != state.scenario.situation:
        found = differences(saved, state.scenario)[:_MAX_DIFFERENCES_TOLD]
        raise InputError(remedy, *(each.message for each in found))
