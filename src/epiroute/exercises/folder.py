"""Writes an exercise into a folder without harming what the user keeps there."""

import csv
import hashlib
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

from epiroute.disk import cannot_write
from epiroute.errors import InputError
from epiroute.files import replace_files

Row = dict[str, object]
SCENARIO_FILE = "scenario.toml"
VEHICLES_FILE = "vehicles.csv"
ORDERS_FILE = "orders.csv"
PLAN_FOLDER = "plan"
FARM_COLUMNS = (
    *("id", "name", "lon", "lat", "species", "animals", "status", "confirmed", "vet"),
    *("dairy", "milk_l", "milk_trip", "rendering", "disinfect"),
    *("visit_window", "milk_window", "max_weight_t", "max_length_m"),
)
SITE_COLUMNS = ("id", "name", "kind", "lon", "lat", "teams", "designated")
ORDER_COLUMNS = ("job", "farm", "site", "amount", "window", "minutes", "due")
VEHICLE_COLUMNS = (
    *("id", "site", "capacity", "weight_t", "height_m", "width_m", "length_m", "axle_t"),
    *("hours", "off", "zones", "jobs"),
)

# Checksums of what was written last, which tell an earlier exercise from the user's own work.
_RECEIPT = ".epiroute-exercise"


def position_cells(lon: float, lat: float) -> Row:
    return {"lon": f"{lon:.6f}", "lat": f"{lat:.6f}"}


def csv_text(columns: Sequence[str], rows: Sequence[Row]) -> str:
    """Return a table, less the columns that no row fills."""
    text = io.StringIO()
    filled = [column for column in columns if any(column in row for row in rows)]
    writer = csv.DictWriter(text, filled, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def write_exercise(folder: Path, texts: Mapping[str, str]) -> Path:
    """Write the files and return the scenario's path. Nothing is written if a user's file is in the way."""
    contents = {name: text.encode() for name, text in texts.items()}
    sums = {name: _checksum(content) for name, content in contents.items()}
    try:
        receipt = folder / _RECEIPT
        ours = set(receipt.read_text("ascii", "replace").split()) if receipt.is_file() else set()
        found = {name: _checksum((folder / name).read_bytes()) for name in texts if (folder / name).exists()}
        in_the_way = [name for name, checksum in found.items() if checksum not in {*ours, sums[name]}]
        if not ours and not found and (folder / PLAN_FOLDER).exists():
            in_the_way.append(PLAN_FOLDER)
        if in_the_way:
            raise InputError(*_refusal(folder, in_the_way))
        if changed := [name for name in texts if found.get(name) != sums[name]]:
            # Old and new together, so that a run that is cut short can be repeated.
            checksums = {*found.values(), *sums.values()}
            for name in (VEHICLES_FILE, ORDERS_FILE):  # An earlier drill's may be replaced later.
                if ours and (folder / name).is_file():
                    checksums |= ours & {_checksum((folder / name).read_bytes())}
            known = "\n".join(sorted(checksums)) + "\n"
            replace_files({receipt: known, **{folder / name: contents[name] for name in changed}})
    except OSError as error:
        raise cannot_write(folder, error, "choose another folder") from None
    return folder / SCENARIO_FILE


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _refusal(folder: Path, names: Sequence[str]) -> list[str]:
    problems = [
        f"{folder / name}: Move it away, or choose another folder. It is your own or has been edited, "
        "and would be lost."
        for name in names
    ]
    closing = "Nothing was written."
    if (folder / SCENARIO_FILE).is_file():
        closing += f' To plan the scenario as it stands: epiroute plan "{folder / SCENARIO_FILE}"'
    return [*problems, closing]
