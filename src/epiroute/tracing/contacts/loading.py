"""Reads what tracing needs, which may be far less than a whole scenario."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from epiroute.errors import InputError, Notice
from epiroute.scenario.loading import load_scenario
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.movements import MovementSource
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.read.advice import fit_to_sections
from epiroute.scenario.read.calls import read_calls
from epiroute.scenario.read.config import read_toml, validate_settings
from epiroute.scenario.read.farms import read_farms
from epiroute.scenario.read.layouts import CALLS, FARMS
from epiroute.scenario.read.loader import NEEDED_SOURCES, SOURCES, Loader
from epiroute.scenario.read.movement_ids import registered_ids


@dataclass(frozen=True, eq=False)
class ContactTables:
    """What tracing needs of a scenario that lacks its roads, farms or sites."""

    settings: Settings
    movements: MovementSource | None
    farms: tuple[Farm, ...] = ()
    calls: tuple[Call, ...] = ()
    warnings: tuple[Notice, ...] = ()


def load_contact_tables(path: Path | str) -> Scenario | ContactTables:
    """Read a scenario, which for tracing needs no roads, farms or sites. A table is one of movements."""
    path = Path(path)
    path = path / "scenario.toml" if path.is_dir() else path
    if path.suffix.lower() != ".toml" and path.is_file() and not _is_scenario(path):
        return ContactTables(Settings(), MovementSource(path.absolute(), None))
    loader = Loader(path, read_toml(path))
    given = loader.given
    if given.keys() >= set(NEEDED_SOURCES):
        return load_scenario(path)
    sources = loader.take_sources()
    crs = loader.crs(given.pop("crs", None), "crs")
    settings = validate_settings(given, path.name)
    loader.timezone = settings.tzinfo
    farms = loader.table(FARMS, sources["farms"], partial(read_farms, default_crs=crs, sites=())) or ()
    calls = loader.table(CALLS, sources["calls"], read_calls) or ()
    movements = loader.movements(sources["movements"])
    if sources["movements"] is None and sources["calls"] is None:
        loader.problems.append(f'{path.name}: Add movements = "FILE" at the top. It names nothing to trace.')
    if loader.problems:
        raise InputError(*fit_to_sections(loader.problems, loader.sections, together=True))
    written = list(dict.fromkeys(call.farm for call in calls))
    ids, warnings = registered_ids(written, farms, "calls")
    meant = dict(zip(written, ids, strict=True))
    calls = tuple(replace(call, farm=meant[call.farm]) for call in calls)
    return ContactTables(settings, movements, farms, calls, (*loader.warnings, *warnings))


def _is_scenario(path: Path) -> bool:
    try:
        return not read_toml(path).keys().isdisjoint(SOURCES)
    except InputError:
        return False
