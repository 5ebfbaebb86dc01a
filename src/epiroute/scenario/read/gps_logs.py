"""One GPS log, as GPX or as a table: which vehicle was where, and when."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import nan
from pathlib import Path

import numpy as np

from epiroute.arrays import Floats, Ints, Mask
from epiroute.errors import InputError, Notice, counted
from epiroute.garbage import gc_paused
from epiroute.scenario.cells.text import read_id
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.sources import TableSource, TrackReading
from epiroute.scenario.read.gps_times import read_gps_times
from epiroute.scenario.read.layer_selection import open_table
from epiroute.scenario.read.layouts import TRACKS
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.positions import read_positions
from epiroute.scenario.tables.gpx import is_gpx, read_gpx


@dataclass(frozen=True)
class Log:
    """The usable rows of one file. `rows_of` gives them by the vehicle's name as written, which may be "".

    `seconds` count from 1970: in UTC where `is_utc`, and elsewhere as the tracker's clock showed them.
    """

    path: Path
    is_gpx: bool
    rows_of: Mapping[str, Ints]
    seconds: Floats
    is_utc: Mask
    lon_lat: Floats
    unused_rows: int
    warnings: list[Notice]


@gc_paused()
def read_log(scenario: Scenario, path: Path, needs_vehicle: bool = True) -> Log:
    """A row with no vehicle, time or position is counted and named. A file with no other row is an error."""
    reading = scenario.settings.tracks
    try:
        gpx = is_gpx(path)
    except OSError as error:
        raise InputError(
            f"{path}: Name a GPX file or a table. This cannot be read: {error.strerror}."
        ) from None
    if gpx:
        raw = read_gpx(path, reading.encoding)
        reading = TrackReading(values=reading.values)
    else:
        given = reading.model_dump(exclude={"timezone", "default_crs"})
        raw = open_table(TableSource(file=path.name, **given), TRACKS, path.parent, path.name, path)
    table = MappedTable(raw, TRACKS, reading, scenario.sites[0].position if scenario.sites else None)
    seconds, is_utc = read_gps_times(table)
    names = table.parse("vehicle", table.cells("vehicle", spared=["NA"]), read_id, "")
    lon_lat = _positions(table, reading.default_crs)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    vehicles = np.array([numbers[name] for name in names], int)

    is_unused = np.zeros(len(table), bool)
    is_nameless = (vehicles == numbers.get("", -1)) & (needs_vehicle and not gpx and len(numbers) > 1)
    for field, is_lacking, remedy in (
        ("time", np.isnan(seconds), "Give each a date and a time, as 2026-03-02 11:00:30."),
        ("position", np.isnan(lon_lat[:, 0]), "Check the tracker, if there are many."),
        ("vehicle", is_nameless, "Fill in the vehicle."),
    ):
        rows = np.flatnonzero(is_lacking).tolist()
        if len(rows) == len(table) > 0:
            raise InputError(f"{table.where(rows, field)}: {remedy} No row has a {field} that can be read.")
        if rows:
            where = table.where(rows, field)
            message = (
                f"{where.replace(', row', ', line') if gpx else where}: {remedy} "
                f"Not used: {counted(len(rows), 'fix', 'fixes')} with no {field} that can be read."
            )
            table.warnings.append(Notice(f"no-{field}", message))
        is_unused |= is_lacking
    if not len(table):
        table.warnings.append(Notice("empty-log", f"{table.name}: Check the export. It has no rows."))

    used = np.flatnonzero(~is_unused)
    used = used[np.argsort(vehicles[used], kind="stable")]
    groups = np.split(used, np.searchsorted(vehicles[used], np.arange(1, len(numbers))))
    rows_of = {name: group for name, group in zip(numbers, groups, strict=False) if len(group)}
    # By its standard, every time in GPX is UTC.
    return Log(path, gpx, rows_of, seconds, is_utc | gpx, lon_lat, int(is_unused.sum()), table.warnings)


def _positions(table: MappedTable, default_crs: str | None) -> Floats:
    """Trackers write all sorts of things when they have no fix, so a few bad positions are no error."""
    if table.problems:
        raise InputError(*table.problems)
    placed = read_positions(table, default_crs)
    lon_lat = np.array([position or (nan, nan) for position in placed.positions], float).reshape(-1, 2)
    is_faulty = np.isinf(lon_lat[:, 0])
    if table.problems and (placed.is_guess or not 0 < is_faulty.mean() < 0.5):
        raise InputError(*table.problems)
    lon_lat[is_faulty] = nan
    return lon_lat
