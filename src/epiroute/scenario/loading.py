"""Reads every file of a scenario, and reports all their faults together."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from epiroute.errors import InputError, Notice, listed, suggestion
from epiroute.scenario.assembly import assemble, cross_check
from epiroute.scenario.bulk import collector_paused
from epiroute.scenario.cases import read_cases
from epiroute.scenario.choosing import open_table
from epiroute.scenario.config import read_toml, section_remedy, validate, validate_settings
from epiroute.scenario.farms import read_farms
from epiroute.scenario.inputs import Inputs
from epiroute.scenario.layouts import CASES, FARMS, POLYGONS, ROADS, SITES, Layout
from epiroute.scenario.model import Scenario, TableReport
from epiroute.scenario.polygons import read_polygons
from epiroute.scenario.projection import read_crs
from epiroute.scenario.records import Records
from epiroute.scenario.settings import RoadSource, Settings
from epiroute.scenario.sites import read_sites
from epiroute.scenario.sources import Reading, RoadLayer, TableSource, locate

Rows = TypeVar("Rows")


@collector_paused()
def load_scenario(path: Path | str) -> Scenario:
    """Read a scenario.toml and all that it names. Raises `InputError` with every fault found."""
    return assemble(read_inputs(path))


@collector_paused()
def read_inputs(
    path: Path | str, *, farms_file: Path | None = None, outbreaks_file: Path | None = None
) -> Inputs:
    """Read the tables. A file given here is read in place of the scenario's own, with the same settings."""
    path = Path(path)
    path = path / "scenario.toml" if path.is_dir() else path
    loader = _Loader(path, read_toml(path))
    given = loader.given
    sources = {key: given.pop(key, None) for key in ("roads", "farms", "sites", "outbreaks")}
    polygons = given["zones"].pop("polygons", None) if isinstance(given.get("zones"), dict) else None
    crs = loader.crs(given.pop("crs", None), "crs")
    settings, roads = Settings(), None
    with loader.gathering():
        settings = validate_settings(given, path.name)
    for key in ("roads", "farms", "sites"):
        if sources[key] is None:
            loader.problems.append(f'{path.name}: names no {key}. Add {key} = "FILE" at the top.')
    with loader.gathering():
        roads = loader.roads(sources["roads"], crs)

    sites = loader.table(SITES, sources["sites"], lambda records, _: read_sites(records, crs))
    farms = loader.table(
        FARMS,
        sources["farms"],
        lambda records, source: read_farms(records, crs, source.dates, sites or ()),
        farms_file,
    )
    cases = (
        loader.table(CASES, sources["outbreaks"], lambda records, _: read_cases(records, crs), outbreaks_file)
        or ()
    )
    zones = loader.table(POLYGONS, polygons, lambda records, _: read_polygons(records, crs)) or ()

    if loader.problems or roads is None or farms is None or sites is None:
        between = [] if farms is None else cross_check(settings, farms, sites, cases, loader.reports).problems
        raise InputError(*dict.fromkeys(loader.problems + between))
    return Inputs(
        settings,
        roads,
        farms,
        sites,
        cases,
        zones,
        tuple(dict.fromkeys(loader.warnings)),
        tuple(loader.reports),
    )


@dataclass
class _Loader:
    path: Path
    given: dict[str, Any]
    problems: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    reports: list[TableReport] = field(default_factory=list)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    @contextmanager
    def _telling_how_to_set(self, layout: Layout, given: Any) -> Iterator[None]:
        """A source that is only a path has no section yet, and TOML does not allow both."""
        first_problem, first_warning = len(self.problems), len(self.warnings)
        yield
        if not isinstance(given, str):
            return
        section, how = f"under [{layout.title}]", f" {section_remedy(layout.title, given)}"
        if asking := [n for n in range(first_problem, len(self.problems)) if section in self.problems[n]]:
            self.problems[asking[0]] += how
        if asking := [
            n for n in range(first_warning, len(self.warnings)) if section in self.warnings[n].message
        ]:
            warning = self.warnings[asking[0]]
            self.warnings[asking[0]] = replace(warning, message=warning.message + how)

    def crs(self, given: Any, key: str) -> str | None:
        if given is None:
            return None
        try:
            read_crs(str(given))
        except ValueError as error:
            raise InputError(*self.problems, f'{self.path.name}, {key}: "{given}" {error}.') from None
        return str(given)

    def roads(self, given: Any, default_crs: str | None) -> RoadSource | None:
        if given is None:
            return None
        layer: RoadLayer = validate(RoadLayer, given, self.path.name, "roads")
        self._check(layer, ROADS)
        if not layer.file:
            raise InputError(f"{self.path.name}, roads: needs a `file`.")
        file = locate(layer.file, self.path.parent, f"{self.path.name}, roads").resolve()
        if not RoadSource(file).is_openstreetmap:
            return RoadSource(file, layer, default_crs)
        if idle := sorted(layer.model_fields_set - {"file"}):
            raise InputError(
                f"{self.path.name}, roads: an OpenStreetMap file takes no {listed(idle)}. Remove that."
            )
        return RoadSource(file)

    def table(
        self,
        layout: Layout,
        given: Any,
        read: Callable[[Records, TableSource], Rows],
        file: Path | None = None,
    ) -> Rows | None:
        if given is None and file is None:
            return None
        with self._telling_how_to_set(layout, given), self.gathering():
            source: TableSource = validate(
                TableSource, str(file) if given is None else given, self.path.name, *layout.title.split(".")
            )
            self._check(source, layout)
            table = open_table(source, layout, self.path.parent, f"{self.path.name}, {layout.title}", file)
            records = Records(table, layout, source)
            rows = read(records, source)
            self.problems += records.problems
            self.warnings += records.warnings
            self.reports.append(records.report())
            return rows
        return None

    def _check(self, reading: Reading, layout: Layout) -> None:
        faults = [
            f"{self.path.name}, {layout.title}.{setting}.{key}: is not a field."
            f"{suggestion(key, layout.headers) or f' The fields are {listed(list(layout.headers), 20)}.'}"
            for setting in ("columns", "values")
            for key in getattr(reading, setting)
            if key not in layout.headers
        ]
        if faults:
            raise InputError(*faults)
        self.crs(reading.crs, f"{layout.title}.crs")
