"""A scenario in the making: the disease, the files, and how each file is to be read."""

import copy
import datetime
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self

import tomli_w
from pydantic import BaseModel, ConfigDict, Field

from epiroute.errors import InputError, listed, suggestion
from epiroute.scenario.model.diseases import DiseaseName
from epiroute.scenario.model.sources import RegisterSource, RoadLayer, TableSource, osm_format
from epiroute.scenario.read.config import validate
from epiroute.scenario.read.projection import read_crs
from epiroute.setup.roles import ROLES
from epiroute.text.worded import worded

SCENARIO_FILE = "scenario.toml"
# The settings that can be edited, each with the number of parts in its key. None of them names a file.
KEY_LENGTHS = {
    **dict.fromkeys(("layer", "crs", "encoding", "dates", "decimal", "several_places", "join_m"), 1),
    **dict.fromkeys(("columns", "fixed", "where", "except"), 2),
    "values": 3,
}
FILTERS = ("where", "except")
_CRS_CODE = re.compile(r"(?i)\s*(?:(?:epsg|esri)[ :]*)?\d{1,7}\s*")  # A PROJ string could name a file.
_MODELS = {"roads": RoadLayer, "farms": RegisterSource}


class Edit(BaseModel):
    """One reading setting of a source. Cells for `where` or `except` are added to those that it has."""

    key: tuple[str, ...] = Field(
        min_length=1, description='As ["crs"], ["columns", "id"] or ["values", "status", "sick"].'
    )
    value: str | bool | list[str] | None = Field(description="Null removes the setting.")


class Source(BaseModel):
    """`file` starts from the scenario's folder. `reading` is the rest of its section."""

    model_config = ConfigDict(frozen=True)

    role: str
    file: str
    reading: dict[str, Any] = {}

    @property
    def is_openstreetmap(self) -> bool:
        return self.role == "roads" and osm_format(Path(self.file)) is not None

    def section(self) -> dict[str, Any]:
        return {"file": self.file, **copy.deepcopy(self.reading)}

    def settings(self) -> Iterator[Edit]:
        """Yield the edits that would make its `reading`."""
        return _flattened((), self.reading)

    def edited(self, edits: Iterable[Edit]) -> Self:
        if self.is_openstreetmap:
            raise InputError(f"{self.file}: Leave it as it is. An OpenStreetMap file has no settings.")
        reading = copy.deepcopy(self.reading)
        for edit in edits:
            self._check(edit)
            _put(reading, edit.key, _typed(edit), is_filter=edit.key[0] in FILTERS)
        validate(_MODELS.get(self.role, TableSource), {"file": self.file, **reading}, self.file)
        return self.model_copy(update={"reading": reading})

    def _check(self, edit: Edit) -> None:
        setting = edit.key[0]
        where = f"{self.file}, {'.'.join(edit.key)}"
        if KEY_LENGTHS.get(setting) != len(edit.key):
            forms = "columns.FIELD, fixed.FIELD, values.FIELD.WORD, where.HEADER, except.HEADER"
            plain = [name for name, length in KEY_LENGTHS.items() if length == 1]
            raise InputError(f"{where}: Use {forms}, {listed(plain)}. This is not a reading setting.")
        fields = list(ROLES[self.role].layout.headers)
        if setting in ("columns", "fixed", "values") and edit.key[1] not in fields:
            hint = suggestion(edit.key[1], fields) or f" Use one of {listed(fields, 40)}."
            raise InputError(f"{where}:{hint} This is not a field.")
        if setting == "crs" and edit.value is not None:
            try:
                read_crs(str(edit.value) if _CRS_CODE.fullmatch(str(edit.value)) else "EPSG:0")
            except ValueError:
                raise InputError(
                    worded(
                        '{where}: Give a code such as EPSG:27700. "{value}" is no known coordinate system.',
                        where=where,
                        value=edit.value,
                    )
                ) from None


class Draft(BaseModel):
    """With no `date`, the scenario follows the calendar."""

    model_config = ConfigDict(frozen=True)

    disease: DiseaseName | None = None
    date: datetime.date | None = None
    sources: tuple[Source, ...] = ()

    def named(self) -> dict[str, Source]:
        """Return the sources by name: "farms", "cases", and "cases2" for a second list."""
        seen: Counter[str] = Counter()
        named = {}
        for source in sorted(self.sources, key=lambda source: list(ROLES).index(source.role)):
            seen[source.role] += 1
            named[source.role + (str(seen[source.role]) if seen[source.role] > 1 else "")] = source
        return named

    def source(self, name: str) -> Source:
        named = self.named()
        if name not in named:
            raise InputError(f'Name one of the sources: {listed(list(named)) or "none"}. "{name}" is none.')
        return named[name]

    def has(self, role: str) -> bool:
        return any(source.role == role for source in self.sources)

    def with_source(self, source: Source) -> Self:
        """Add it. It takes the place of one with its role, unless there may be several."""
        if source.role not in ROLES:
            raise InputError(f'Use one of {listed(list(ROLES), len(ROLES))}. "{source.role}" is no role.')
        if source in self.sources:
            return self
        kept = [each for each in self.sources if each.role != source.role or ROLES[each.role].several]
        return self.model_copy(update={"sources": (*kept, source)})

    def replacing(self, name: str, source: Source | None) -> Self:
        old = self.source(name)
        sources = (source if each is old else each for each in self.sources)
        return self.model_copy(update={"sources": tuple(filter(None, sources))})

    def edited(self, name: str, edits: Iterable[Edit]) -> Self:
        return self.replacing(name, self.source(name).edited(edits))

    def content(self, sections: dict[str, Any] | None = None) -> dict[str, Any]:
        """Return what its scenario.toml holds. `sections` are the values to use for the sources, by name."""
        content: dict[str, Any] = self.model_dump(include={"disease", "date"}, exclude_none=True)
        named = self.named()
        sections = sections or {name: _shortest(source) for name, source in named.items()}
        for name, role in ROLES.items():
            if given := [sections[each] for each, source in named.items() if source.role == name]:
                _put(content, tuple(role.layout.title.split(".")), given if given[1:] else given[0])
        return content

    def toml(self) -> str:
        heading = "# An epiroute scenario. Paths start from this file's folder.\n"
        return heading + tomli_w.dumps(self.content())


def _shortest(source: Source) -> str | dict[str, Any]:
    # In a list of corridors, a bare name with an unusual ending would be taken for a road's number.
    return source.section() if source.reading or source.role == "corridors" else source.file


def _typed(edit: Edit) -> Any:
    """A form and a command line give only text."""
    setting = edit.key[0]
    if not isinstance(edit.value, str):
        return edit.value
    if setting in FILTERS:
        return [edit.value]
    if setting == "several_places":
        return {"true": True, "false": None}.get(edit.value.lower(), edit.value)
    if setting == "join_m" and re.fullmatch(r"\d+(\.\d+)?", edit.value):
        return float(edit.value)
    return edit.value


def _put(table: dict[str, Any], key: tuple[str, ...], value: Any, is_filter: bool = False) -> None:
    first = key[0]
    if key[1:]:
        _put(table.setdefault(first, {}), key[1:], value, is_filter)
        if not table[first]:
            del table[first]
    elif value is None:
        table.pop(first, None)
    elif is_filter and isinstance(value, list):
        table[first] = list(dict.fromkeys([*table.get(first, ()), *value]))
    else:
        table[first] = value


def _flattened(key: tuple[str, ...], value: Any) -> Iterator[Edit]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened((*key, name), inner)
    else:
        yield Edit(key=key, value=str(value) if isinstance(value, float) else value)


def edits_for(key: tuple[str, ...], value: Any) -> list[Edit]:
    """Return one edit for each value inside a table of settings."""
    return list(_flattened(key, value))
