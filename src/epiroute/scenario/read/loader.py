"""Opens the sources that a scenario names, one by one, and gathers their faults."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from epiroute.errors import InputError, Notice, gathered_in, listed, suggestion
from epiroute.scenario.cells.text import word_key
from epiroute.scenario.model.movements import MovementSource
from epiroute.scenario.model.premises import Position, TableReport
from epiroute.scenario.model.road_orders import Corridor
from epiroute.scenario.model.settings import RoadSource
from epiroute.scenario.model.sources import Reading, RegisterSource, RoadLayer, TableSource
from epiroute.scenario.read.advice import SourceSection
from epiroute.scenario.read.config import validate
from epiroute.scenario.read.layer_selection import open_table
from epiroute.scenario.read.layouts import CASES, CORRIDORS, FARMS, MOVEMENTS, ROADS, Layout
from epiroute.scenario.read.ledger import start_source
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.projection import read_crs
from epiroute.scenario.read.road_orders import numbered_corridors, read_corridors
from epiroute.scenario.tables.paths import locate
from epiroute.scenario.tables.table import RawTable

Rows = TypeVar("Rows")
Row = TypeVar("Row")
NEEDED_SOURCES = ("roads", "farms", "sites")
SOURCES = (*NEEDED_SOURCES, "vehicles", "orders", "calls", "movements", "outbreaks", "closures", "corridors")
_FILE_NAME = re.compile(r".*(\.[a-z]{3,7}|\$\{\w+\}.*)", re.IGNORECASE)


@dataclass
class Loader:
    """`given` is the content of the scenario at `path`. `near` is a place in its region."""

    path: Path
    given: dict[str, Any]
    problems: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    reports: list[TableReport] = field(default_factory=list)
    sections: list[SourceSection] = field(default_factory=list)
    near: Position | None = None
    timezone: datetime.tzinfo | None = None
    lacks_ids: bool = False

    def take_sources(self) -> dict[str, Any]:
        """Take them out of `given`, which leaves the settings and `crs`. One that it lacks is None."""
        sources = {key: self.given.pop(key, None) for key in SOURCES}
        zones = self.given.get("zones")
        sources["polygons"] = zones.pop("polygons", None) if isinstance(zones, dict) else None
        return sources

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
            row for source in as_list(given) for row in self.table(layout, source, read, None, given) or ()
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


def as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return given if isinstance(given, list) else [given]


def _is_road_number(given: Any) -> bool:
    return type(given) in (str, int) and not _FILE_NAME.fullmatch(str(given))
