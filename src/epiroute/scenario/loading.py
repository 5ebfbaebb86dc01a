"""Reads every file of a scenario, and reports all their faults together."""

import datetime
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any, TypeVar

from epiroute.errors import InputError, Notice, gathered_in, listed, suggestion
from epiroute.scenario.assembly import assemble, cross_check
from epiroute.scenario.cells.text import word_key
from epiroute.scenario.checks.orders import check_orders
from epiroute.scenario.model.jobs import job_keys, known_jobs
from epiroute.scenario.model.movements import Movements, MovementSource
from epiroute.scenario.model.premises import Case, Farm, Position, TableReport
from epiroute.scenario.model.road_orders import Corridor
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.settings import RoadSource, Settings
from epiroute.scenario.model.sources import Reading, RegisterSource, RoadLayer, TableSource
from epiroute.scenario.read.advice import SourceSection, fit_to_sections, worth_mending
from epiroute.scenario.read.calls import read_calls
from epiroute.scenario.read.case_lists.reading import read_cases
from epiroute.scenario.read.config import read_toml, validate, validate_settings
from epiroute.scenario.read.farm_columns import gc_paused
from epiroute.scenario.read.farms import read_farms
from epiroute.scenario.read.inputs import ContactTables, Inputs
from epiroute.scenario.read.layer_selection import open_table
from epiroute.scenario.read.layouts import (
    CALLS,
    CASES,
    CLOSURES,
    CORRIDORS,
    FARMS,
    MOVEMENTS,
    ORDERS,
    POLYGONS,
    ROADS,
    SITES,
    TRACKS,
    VEHICLES,
    Layout,
    quoted,
)
from epiroute.scenario.read.ledger import start_source
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.movement_ids import registered_ids
from epiroute.scenario.read.movements import read_movements
from epiroute.scenario.read.orders import read_orders
from epiroute.scenario.read.polygons import read_polygons
from epiroute.scenario.read.projection import read_crs
from epiroute.scenario.read.road_orders import numbered_corridors, read_closures, read_corridors
from epiroute.scenario.read.sites import read_sites
from epiroute.scenario.read.vehicles import read_vehicles
from epiroute.scenario.record import check_calls
from epiroute.scenario.tables.paths import locate
from epiroute.scenario.tables.table import RawTable

Rows = TypeVar("Rows")
Row = TypeVar("Row")
_NEEDED = ("roads", "farms", "sites")
_SOURCES = (*_NEEDED, "vehicles", "orders", "calls", "movements", "outbreaks", "closures", "corridors")
_FILE_NAME = re.compile(r".*(\.[a-z]{3,7}|\$\{\w+\}.*)", re.IGNORECASE)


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
    loader = _Loader(path, given)
    sources = {key: given.pop(key, None) for key in _SOURCES}
    polygons = given["zones"].pop("polygons", None) if isinstance(given.get("zones"), dict) else None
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
    for key in _NEEDED:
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

    case_lists = _as_list(sources["outbreaks"]) or [None]
    replaced = loader.list_replaced_by(outbreaks_file, case_lists) if outbreaks_file else 0
    cases: list[Case] = []
    for index, source in enumerate(case_lists):
        read = partial(read_cases, default_crs=crs, farms=farms or (), source=index)
        file = outbreaks_file if index == replaced else None
        cases += loader.table(CASES, source, read, file, sources["outbreaks"]) or ()
    zones = loader.tables(POLYGONS, polygons, partial(read_polygons, default_crs=crs))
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
    loader = _Loader(source.path, {}, timezone=source.timezone)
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


def load_contact_tables(path: Path | str) -> Scenario | ContactTables:
    """Read a scenario, which for tracing needs no roads, farms or sites. A table is one of movements."""
    path = Path(path)
    path = path / "scenario.toml" if path.is_dir() else path
    if path.suffix.lower() != ".toml" and path.is_file() and not _is_scenario(path):
        return ContactTables(Settings(), MovementSource(path.absolute(), None))
    loader = _Loader(path, read_toml(path))
    given = loader.given
    if given.keys() >= set(_NEEDED):
        return load_scenario(path)
    sources = {key: given.pop(key, None) for key in _SOURCES}
    if isinstance(given.get("zones"), dict):
        given["zones"].pop("polygons", None)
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
        return not read_toml(path).keys().isdisjoint(_SOURCES)
    except InputError:
        return False


def _as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return given if isinstance(given, list) else [given]


def _is_road_number(given: Any) -> bool:
    return type(given) in (str, int) and not _FILE_NAME.fullmatch(str(given))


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


@dataclass
class _Loader:
    path: Path
    given: dict[str, Any]
    problems: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    reports: list[TableReport] = field(default_factory=list)
    sections: list[SourceSection] = field(default_factory=list)
    near: Position | None = None
    timezone: datetime.tzinfo | None = None
    lacks_ids: bool = False

    def crs(self, given: Any, key: str) -> str | None:
        if given is None:
            return None
        try:
            read_crs(str(given))
        except ValueError as error:
            fault, _, remedy = str(error).partition(". ")
            message = f'{self.path.name}, {key}: {remedy or "Correct it"}. "{given}" {fault}.'
            raise InputError(*self.problems, message) from None
        return str(given)

    def roads(self, given: Any, default_crs: str | None) -> RoadSource | None:
        if given is None:
            return None
        layer: RoadLayer = validate(RoadLayer, given, self.path.name, "roads")
        self.check_reading(layer, ROADS)
        if not layer.file:
            raise InputError(f"{self.path.name}, roads: Name the map: it needs a `file`.")
        file = locate(layer.file, self.path.parent, f"{self.path.name}, roads").resolve()
        if not RoadSource(file).is_openstreetmap:
            return RoadSource(file, layer, default_crs)
        if idle := sorted(layer.model_dump(by_alias=True, exclude_unset=True).keys() - {"file"}):
            raise InputError(
                f"{self.path.name}, roads: Remove that: an OpenStreetMap file takes no {listed(idle)}."
            )
        return RoadSource(file)

    def table(
        self,
        layout: Layout,
        given: Any,
        read: Callable[[MappedTable], Rows],
        file: Path | None = None,
        whole: Any = None,
    ) -> Rows | None:
        """Read one source. `whole` is the setting that it stands in, which may be a list."""
        if given is None and file is None:
            return None
        siblings = whole if isinstance(whole, list) else ()
        name = self.path.name
        rows = None
        warnings: list[Notice] = []
        notes = start_source(given)
        known = len(self.problems)
        with gathered_in(self.problems):
            source = self._source(layout, str(file) if given is None else given)
            name = file.name if file else Path(source.file or name).name
            raw = self._open(layout, source, file, siblings)
            name = raw.name
            table = MappedTable(raw, layout, source, self.near, self.timezone)
            rows = read(table)
            warnings = table.warnings
            self.problems += table.problems
            self.reports.append(table.report())
            self.lacks_ids |= table.lacks_ids
        notes.rows = rows
        notes.problems = self.problems[known:]
        section = SourceSection(layout.title, given or {}, name, siblings)
        self.sections.append(section)
        self.warnings += section.fitted_warnings(warnings)
        return rows

    def movements(self, given: Any) -> MovementSource | None:
        """Check the setting, and leave the table unread."""
        if given is None:
            return None
        with gathered_in(self.problems):
            self._source(MOVEMENTS, given)
        return MovementSource(self.path.absolute(), given, self.timezone)

    def tables(
        self, layout: Layout, given: Any, read: Callable[[MappedTable], Sequence[Row]]
    ) -> tuple[Row, ...]:
        """Read a source, or a list of them, as one."""
        return tuple(
            row for source in _as_list(given) for row in self.table(layout, source, read, None, given) or ()
        )

    def corridors(self, given: Any, default_crs: str | None) -> tuple[Corridor, ...]:
        """In a list, whatever is not named like a file is a road number."""
        where = f"{self.path.name}, corridors"
        numbers = []
        if isinstance(given, list):
            numbers = [each for each in given if _is_road_number(each)]
            given = [each for each in given if not _is_road_number(each)]
        elif _is_road_number(given) and not (self.path.parent / str(given)).exists():
            self.problems.append(
                f'{where}: Write road numbers as a list, as corridors = ["A1", "A606"]. "{given}" is no file.'
            )
            return ()
        drawn = self.tables(CORRIDORS, given, partial(read_corridors, default_crs=default_crs))
        return numbered_corridors(numbers, where) + drawn

    def list_replaced_by(self, file: Path, case_lists: list[Any]) -> int:
        """Return which case list a newer file stands for: the one with its name, or else with its headers."""
        if len(case_lists) == 1:
            return 0
        sources = [self._source(CASES, given) for given in case_lists]
        names = [Path(source.file or "the query").name for source in sources]
        alike = [n for n, name in enumerate(names) if word_key(Path(name).stem) == word_key(file.stem)]
        if len(alike) != 1:
            likeness = [self._share_of_headers(source, file) for source in sources]
            alike = [n for n, share in enumerate(likeness) if share == max(likeness) and share > 0.5]
        if len(alike) != 1:
            raise InputError(
                f"{file.name}: Give it the name of the case list that it replaces: {listed(names)}. "
                "Its headers do not tell which."
            )
        return alike[0]

    def _share_of_headers(self, source: TableSource, file: Path) -> float:
        try:
            old = set(map(word_key, self._open(CASES, source, None, ()).headers))
            new = set(map(word_key, self._open(CASES, source, file, ()).headers))
        except InputError:
            return 0
        return len(old & new) / max(1, len(old | new))

    def _source(self, layout: Layout, given: Any) -> TableSource:
        model = RegisterSource if layout is FARMS else TableSource
        source: TableSource = validate(model, given, self.path.name, *layout.title.split("."))
        self.check_reading(source, layout)
        return source

    def _open(
        self, layout: Layout, source: TableSource, file: Path | None, siblings: Sequence[Any]
    ) -> RawTable:
        layers = [str(each["layer"]) for each in siblings if isinstance(each, dict) and "layer" in each]
        return open_table(source, layout, self.path.parent, f"{self.path.name}, {layout.title}", file, layers)

    def check_reading(self, reading: Reading, layout: Layout) -> None:
        faults = [
            f"{self.path.name}, {layout.title}.{setting}.{key}:"
            f"{suggestion(key, layout.headers) or f' Use one of {listed(list(layout.headers), 30)}.'} "
            "This is not a field."
            for setting in ("columns", "values", "fixed")
            for key in getattr(reading, setting)
            if key not in layout.headers
        ]
        if faults:
            raise InputError(*faults)
        self.crs(reading.crs, f"{layout.title}.crs")
