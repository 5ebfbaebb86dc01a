"""Reads every file of a scenario, and reports all their faults together."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

from epiroute.errors import InputError, gathered_in
from epiroute.garbage import gc_paused
from epiroute.scenario.assembly import assemble, cross_check
from epiroute.scenario.checks.calls import check_calls
from epiroute.scenario.checks.orders import check_orders
from epiroute.scenario.model.jobs import job_keys, known_jobs
from epiroute.scenario.model.movements import Movements, MovementSource
from epiroute.scenario.model.premises import Case, Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.sources import TableSource
from epiroute.scenario.read.advice import fit_to_sections, worth_mending
from epiroute.scenario.read.calls import read_calls
from epiroute.scenario.read.case_lists.reading import read_cases
from epiroute.scenario.read.config import read_toml, validate, validate_settings
from epiroute.scenario.read.farms import read_farms
from epiroute.scenario.read.inputs import Inputs
from epiroute.scenario.read.layouts import (
    CALLS,
    CASES,
    CLOSURES,
    FARMS,
    MOVEMENTS,
    ORDERS,
    POLYGONS,
    SITES,
    TRACKS,
    VEHICLES,
)
from epiroute.scenario.read.loader import NEEDED_SOURCES, Loader, as_list
from epiroute.scenario.read.movements import read_movements
from epiroute.scenario.read.orders import read_orders
from epiroute.scenario.read.polygons import read_polygons
from epiroute.scenario.read.road_orders import read_closures
from epiroute.scenario.read.sites import read_sites
from epiroute.scenario.read.toml_text import quoted
from epiroute.scenario.read.vehicles import read_vehicles
from epiroute.scenario.tables.paths import locate


@gc_paused()
def load_scenario(path: Path | str) -> Scenario:
    """Read a scenario.toml and all that it names. Raises `InputError` with every fault found."""
    return assemble(read_inputs(path), reuse_farms=True)


@gc_paused()
def read_inputs(
    path: Path | str, *, farms_file: Path | None = None, outbreaks_file: Path | None = None
) -> Inputs:
    """Read the tables. A file given here is read in place of the scenario's own, with the same settings."""
    path = Path(path)
    path = path / "scenario.toml" if path.is_dir() else path
    return read_given(path, read_toml(path), farms_file, outbreaks_file)


@gc_paused()
def read_given(
    path: Path, given: dict[str, Any], farms_file: Path | None = None, outbreaks_file: Path | None = None
) -> Inputs:
    """Read the tables of a scenario that need not be written to `path` yet. This uses up `given`."""
    loader = Loader(path, given)
    sources = loader.take_sources()
    crs = loader.crs(given.pop("crs", None), "crs")
    if crs and isinstance(tracks := given.get("tracks", {}), dict):
        given["tracks"] = tracks | {"default_crs": crs}
    settings = _with_disease_alone(given)
    with_jobs = _with_jobs_alone(given)
    roads = None
    with gathered_in(loader.problems):
        settings = with_jobs = validate_settings(given, path.name)
    with gathered_in(loader.problems):
        loader.check_reading(settings.tracks, TRACKS)
    loader.timezone = settings.tzinfo
    jobs = known_jobs(with_jobs) if with_jobs else None
    for key in NEEDED_SOURCES:
        if sources[key] is None:
            loader.problems.append(names_no(path, key))
    with gathered_in(loader.problems):
        roads = loader.roads(sources["roads"], crs)

    sites = loader.table(SITES, sources["sites"], partial(read_sites, default_crs=crs, jobs=jobs))
    loader.near = next(
        (each.position for each in sites or () if each.position and isfinite(each.position[0])), None
    )
    farms = loader.table(
        FARMS, sources["farms"], partial(read_farms, default_crs=crs, sites=sites or ()), farms_file
    )
    orders = loader.table(ORDERS, sources["orders"], partial(read_orders, jobs=jobs, sites=sites)) or ()
    planned = job_keys(with_jobs or settings, {row.job for row in orders})
    vehicles = loader.table(
        VEHICLES, sources["vehicles"], partial(read_vehicles, sites=sites, jobs=jobs, planned=planned)
    )
    calls = loader.table(CALLS, sources["calls"], read_calls) or ()
    movements = loader.movements(sources["movements"])

    case_lists = as_list(sources["outbreaks"]) or [None]
    replaced = loader.list_replaced_by(outbreaks_file, case_lists) if outbreaks_file else 0
    cases: list[Case] = []
    for index, source in enumerate(case_lists):
        read = partial(read_cases, default_crs=crs, farms=farms or (), source=index)
        file = outbreaks_file if index == replaced else None
        cases += loader.table(CASES, source, read, file, sources["outbreaks"]) or ()
    zones = loader.tables(POLYGONS, sources["polygons"], partial(read_polygons, default_crs=crs))
    closures = loader.tables(CLOSURES, sources["closures"], partial(read_closures, default_crs=crs))
    corridors = loader.corridors(sources["corridors"], crs)

    if loader.problems or roads is None or farms is None or sites is None:
        register = None if loader.lacks_ids else farms
        record = check_calls(
            calls if with_jobs else (), register, sites or (), vehicles or (), with_jobs or settings, orders
        )
        record.problems += check_orders(orders, register).problems
        between = cross_check(settings, register, sites, cases, loader.reports, record)
        problems = [*dict.fromkeys(loader.problems + between.problems), *worth_mending(loader.warnings)]
        raise InputError(*fit_to_sections(problems, loader.sections, together=True))
    return Inputs(
        settings,
        roads,
        farms,
        sites,
        tuple(cases),
        zones,
        tuple(dict.fromkeys(loader.warnings)),
        tuple(loader.reports),
        tuple(loader.sections),
        replaced,
        vehicles or (),
        calls,
        closures,
        corridors,
        orders,
        movements,
    )


def names_no(path: Path, key: str) -> str:
    return f'{path.name}: Add {key} = "FILE" at the top. It names no {key}.'


@gc_paused()
def load_movements(source: MovementSource, farms: Sequence[Farm]) -> Movements:
    """Read the table, and spell its ids as the register of `farms` does."""
    loader = Loader(source.path, {}, timezone=source.timezone)
    read = partial(read_movements, farms=farms)
    if source.given is None:
        movements = loader.table(MOVEMENTS, {"file": source.path.name}, read, source.path)
    else:
        movements = loader.table(MOVEMENTS, source.given, read)
    if loader.problems or movements is None:
        problems = fit_to_sections(loader.problems, loader.sections, together=True)
        if source.given is None and any("[movements]" in problem for problem in problems):
            problems.append(
                "For such a setting, write a scenario.toml beside the table, and name that instead. Start it "
                f"with the lines [movements] and file = {quoted(source.path.name)}."
            )
        raise InputError(*problems)
    return replace(movements, warnings=tuple(loader.warnings))


def movements_file(source: MovementSource) -> Path | None:
    """Return the file that holds the table, or None for a query."""
    table: TableSource = validate(TableSource, source.given, source.path.name, MOVEMENTS.title)
    if not table.file:
        return None
    return locate(table.file, source.path.parent, f"{source.path.name}, {MOVEMENTS.title}")


def _with_disease_alone(given: dict[str, Any]) -> Settings:
    """Even where other settings are wrong, the disease decides which rows of a case list can be at fault."""
    with suppress(InputError):
        return validate_settings({"disease": given.get("disease")})
    return Settings()


def _with_jobs_alone(given: dict[str, Any]) -> Settings | None:
    """Likewise the jobs decide which sites and orders can be. None if they are at fault themselves."""
    with suppress(InputError):
        return validate_settings({key: given[key] for key in ("jobs", "carcasses") if key in given})
    return None if "jobs" in given else Settings()
