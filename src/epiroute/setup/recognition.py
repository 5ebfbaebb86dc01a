"""Tells which file is which: by its format, then by its name, and then by its columns."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import shapely

from epiroute.errors import InputError
from epiroute.scenario.model.sources import osm_format
from epiroute.scenario.read.layouts import POSITION_FORMS
from epiroute.scenario.tables.opening import Wanted, opened
from epiroute.scenario.tables.table import Part, RawTable
from epiroute.setup.draft import Draft, Source
from epiroute.setup.roles import ROLES

_LARGEST_OPENED_BYTES = 100_000_000
_TEXT_ENDINGS = (".csv", ".tsv", ".txt")
# "farm_visits" and "holding_cases" are no registers.
_BY_NAME = [*(name for name in ROLES if name not in ("farms", "roads")), "roads", "farms"]
_UNPLACED = {
    "movements": {"from", "to"},
    "calls": {"farm", "arrive"},
    "orders": {"job", "farm"},
    "vehicles": {"id", "site"},
}
_ONLY_IN_CASES = {"reference", "disease", "resolved", "approximate", "serotype", "unit"}
_ONLY_IN_FARMS = {"vet", "dairy", "milk_l", "rendering", "last_visit", "animals"}


def with_recognised(draft: Draft, folder: Path, files: Iterable[str]) -> Draft:
    """Add the files whose role can be told. None takes the place of a file that the draft has."""
    used = {source.file for source in draft.sources}
    found = [source for file in files if file not in used for source in _recognise(folder, file)]
    for source in sorted(found, key=lambda source: _role_by_name(Path(source.file).stem) != source.role):
        if ROLES[source.role].several or not draft.has(source.role):
            draft = draft.with_source(source)
    return draft


def _recognise(folder: Path, file: str) -> list[Source]:
    path = folder / file
    if osm_format(path):
        return [Source(role="roads", file=file)]
    role = _role_by_name(path.stem)
    with suppress(InputError, OSError):
        if path.stat().st_size > _LARGEST_OPENED_BYTES:
            role = role or ("" if path.suffix.lower() in _TEXT_ENDINGS else "roads")
        else:
            with opened(path, Wanted(_score)) as parts:
                shown = [part for part in parts if not part.hidden] or parts
                if len(shown) > 1 and (sources := _named_parts(file, shown)):
                    return sources
                role = next(filter(None, (_role_of_part(part, role) for part in shown)), role)
    return [Source(role=role, file=file)] if role else []


def _named_parts(file: str, parts: Sequence[Part]) -> list[Source]:
    """Where there can be only one of a role, the readers choose the part, and warn of the others."""
    roles = {part.name: role for part in parts if (role := _role_by_name(part.name))}
    if "roads" in roles.values() and "farms" not in roles.values():
        return [Source(role="roads", file=file)]
    return [
        Source(role=role, file=file, reading={"layer": name} if ROLES[role].several else {})
        for name, role in roles.items()
    ]


def _score(row: Sequence[str]) -> int:
    return max(len(role.layout.match(row, {})) for role in ROLES.values())


def _role_by_name(name: str) -> str:
    return next((role for role in _BY_NAME if ROLES[role].layout.names_layer(name)), "")


def _role_of_part(part: Part, by_name: str) -> str:
    try:
        return _role_of_table(part.read(), by_name)
    except InputError:
        return ""


def _role_of_table(table: RawTable, by_name: str) -> str:
    fields = {name: role.layout.match(table.headers, {}).keys() for name, role in ROLES.items()}
    dimension = -1 if table.shapes is None else shapely.get_dimensions(table.shapes).max(initial=-1)
    is_placed = dimension >= 0 or any(fields["farms"] >= set(form) for form in POSITION_FORMS)
    if dimension == 1:
        return by_name if by_name in ("closures", "corridors") else "roads"
    if len(fields["farms"] & _ONLY_IN_FARMS) > 1:  # Whatever its name, as "outbreak-2026.csv".
        return "farms"
    is_unlikely = (by_name == "zones" and dimension != 2) or (by_name in _UNPLACED and is_placed)
    if by_name not in ("", "roads") and not is_unlikely:
        return by_name
    if dimension == 2 and not fields["farms"] & {"species", *_ONLY_IN_FARMS}:
        return "zones"
    if fields["farms"] & _ONLY_IN_FARMS and is_placed:
        return "farms"
    if fields["cases"] & _ONLY_IN_CASES:
        return "cases"
    if is_placed:
        return "sites" if "kind" in fields["sites"] and "species" not in fields["farms"] else "farms"
    return next((role for role, needed in _UNPLACED.items() if fields[role] >= needed), "")
