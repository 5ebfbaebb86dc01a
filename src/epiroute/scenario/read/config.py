"""scenario.toml to settings and sources."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, Field, ValidationError
from pydantic_core import ErrorDetails

from epiroute.errors import InputError, listed, suggestion
from epiroute.scenario.model.job_settings import JobSettings
from epiroute.scenario.model.jobs import job_faults
from epiroute.scenario.model.settings import RoadClass, Settings, ZoneSettings
from epiroute.scenario.model.sources import RegisterSource, RoadLayer, TableSource, Text
from epiroute.scenario.read.advice import section_remedy
from epiroute.scenario.tables.decoding import decode

_MAX_BYTES = 5_000_000
_TYPE_FAULTS = {
    "float": "is not a number. Write digits with a point and no unit, as 4.5",
    "finite": "is not a finite number. Write digits, as 4.5",
    "int": "is not a whole number. Write digits only, as 4",
    "bool": "is neither true nor false. Write true or false, without quotes",
    "string": "must be text. Write it between quotes",
    "dict": "must be a table of keys and values. Write it as { key = value }",
    "model": "must be a table of keys and values. Write it as { key = value }",
    "too": "is empty. List at least one value",
}
_BOUNDS = {
    "le": "is over the limit of {0}. Write {0} or less",
    "ge": "is under the limit of {0}. Write {0} or more",
    "gt": "must be more than {0}. Write a larger number",
}


class _ZonesInFile(ZoneSettings):
    polygons: TableSource | list[TableSource] | None = Field(
        default=None, description="The authority's own zones: a layer of polygons, or a list of layers."
    )


class ScenarioFile(Settings):
    """An epiroute scenario. Paths start from its own folder."""

    roads: RoadLayer = Field(
        description="The road map: an OpenStreetMap file (.pbf, .osm, .osm.gz, .osm.bz2), or a GIS layer "
        "of lines."
    )
    farms: RegisterSource = Field(description="The farm register.")
    sites: TableSource = Field(
        description="The practices, dairies, rendering plants, stations and other sites."
    )
    vehicles: TableSource | None = Field(
        default=None, description="The sites' tankers and teams, if they differ from each other."
    )
    orders: TableSource | None = Field(
        default=None, description="What each farm needs of feed, eggs, slaughter and other jobs."
    )
    calls: TableSource | None = Field(
        default=None, description="The record of which vehicle was at which farm, and when."
    )
    movements: TableSource | None = Field(default=None, description="The movements of animals, for tracing.")
    outbreaks: TableSource | list[TableSource] | None = Field(
        default=None, description="A case list, or a list of them."
    )
    closures: TableSource | list[TableSource] | None = Field(
        default=None, description="A table or a layer of closed roads, or a list of them."
    )
    corridors: TableSource | list[TableSource | int] | None = Field(
        default=None,
        description='The designated routes for trucks: a layer of lines, or road numbers, as `["A1", '
        '"A606"]`.',
    )
    crs: Text | None = Field(
        default=None,
        description="The coordinate system of x and y columns, and of layers that state none, as "
        "`EPSG:27700`.",
    )
    zones: _ZonesInFile = _ZonesInFile()


def scenario_schema() -> dict[str, Any]:
    """Return the JSON Schema of scenario.toml, for editors that check and complete it."""
    schema = ScenarioFile.model_json_schema()
    for name in ("RoadLayer", "RegisterSource", "TableSource"):
        schema["$defs"][name] = {
            "anyOf": [{"type": "string", "description": "A path."}, schema["$defs"][name]]
        }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "epiroute scenario"}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: Name a scenario.toml. This cannot be read: {error.strerror}.") from None
    if len(content) > _MAX_BYTES or path.suffix.lower() in (".csv", ".xlsx", ".pbf", ".json"):
        raise InputError(f"{path}: Name the scenario.toml that points to your files. This is not a scenario.")
    # Word processors and web pages put in spaces that TOML does not know.
    text = re.sub(r"\r\n?", "\n", decode(content, path.name).text).replace("\xa0", " ").replace("\u200b", "")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path.name}: {_toml_remedy(text, str(error))} The file is not valid TOML: {error}."
        ) from None


def _toml_remedy(text: str, error: str) -> str:
    """The line itself is never shown, since it may hold a password."""
    number = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    if re.search("overwrite|twice|immutable|Duplicate", error):
        source = re.match(
            r"\s*\[*\s*(roads|farms|sites|vehicles|orders|calls|movements|outbreaks|closures|corridors|zones\.polygons)\s*[].]",
            line,
        )
        if source and re.search(rf"""(?m)^[ \t]*(zones\.)?{source[1].rpartition(".")[2]} *= *["'\[]""", text):
            return f"{section_remedy(source[1], 'FILE')} It is given as a path and as a section."
        return 'Join the two, as in columns = { id = "Herd", vet = "Clinic" }. A key or section stands twice.'
    for pattern, remedy in (
        (r"[“”„‘’]", 'Use straight quotes (").'),
        (r'"[^"]*\\', "Write a path with /, or between single quotes."),
        (r"=\s*\d+,\d", "Write a number with a point, as 4.5."),
        (r"=\s*\d+[/.-]\d+[/.-]\d+", "Write a date as 2026-03-02."),
        (r"=\s*\d+:\d+", 'Write a time between quotes, as "08:00".'),
    ):
        if re.search(pattern, line):
            return remedy
    return "Write each line as key = value, with text between quotes, and true or false in lower case."


def validate_settings(given: Mapping[str, Any], where: str = "settings") -> Settings:
    settings: Settings = validate(Settings, given, where)
    if faults := job_faults(settings):
        raise InputError(*(f"{where}, {fault}" for fault in faults))
    return settings


def validate(model: type[Any], given: Any, where: str, *keys: str) -> Any:
    """Return the model's value, or raise with each fault in plain words. `keys` lead to `given`."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        # A default that follows from another setting is not made while that one is at fault.
        faults = [fault for fault in error.errors() if fault["type"] != "default_factory_not_called"]
        raise InputError(*(_explain(fault, where, keys) for fault in faults)) from None


def _explain(fault: ErrorDetails, where: str, keys: tuple[str, ...]) -> str:
    path = [*keys, *(str(key) for key in fault["loc"] if key != "[key]")]
    kind = fault["type"]
    given = fault["input"]
    context = fault.get("ctx", {})
    place = f"{where}, {'.'.join(path)}" if path else where
    if kind == "extra_forbidden":
        return f"{place}:{_key_hint(path)} As written, it is not a setting."
    if kind == "value_error":
        reason = str(context["error"])
    elif kind == "literal_error":
        choices = get_args(RoadClass) if path[0] == "speeds" else re.findall(r"'(.*?)'", context["expected"])
        hint = suggestion(str(given), choices) or f" Use {listed([f'`{each}`' for each in choices], 20)}."
        return f'{place}:{hint} "{given}" is not one of the choices.'
    elif bound := next((name for name in _BOUNDS if name in context), None):
        reason = _BOUNDS[bound].format(f"{context[bound]:,.10g}")
    else:
        reason = _TYPE_FAULTS.get(kind.partition("_")[0], fault["msg"])
    is_shown = not isinstance(given, Mapping | list) and "url" not in path and "://" not in str(given)
    shown = f'"{given}" ' if isinstance(given, str) else f"{str(given).lower()} "
    reason, _, remedy = reason.partition(". ")
    return f"{place}: {remedy or 'Correct it'}. {shown if is_shown else 'It '}{reason}."


def _key_hint(path: list[str]) -> str:
    if len(path) == 3 and path[0] == "jobs" and path[-1] not in ScenarioFile.model_fields:
        keys = list(JobSettings.model_fields)
        return suggestion(path[-1], keys) or f" Use one of {listed(keys, len(keys))}."
    known = list(_all_keys(ScenarioFile))
    if homes := [key for key in known if key[-1] == path[-1]]:
        if (path[-1],) in homes:
            return " It belongs at the top, above the first [section]."
        sections = [f"[{'.'.join(key[:-1])}]".replace("[jobs]", "[jobs.NAME]") for key in homes]
        return f" It belongs under {' or '.join(sections)}."
    beside = [key[-1] for key in known if list(key[:-1]) == path[:-1]]
    anywhere = {key[-1]: ".".join(key) for key in reversed(known)}
    if hint := suggestion(path[-1], beside):
        return hint
    if hint := suggestion(path[-1], anywhere):
        return re.sub('"(.*)"', lambda found: f'"{anywhere[found[1]]}"', hint)
    return f" Use one of {listed(beside, 20)}."


def _all_keys(model: type[BaseModel]) -> Iterator[tuple[str, ...]]:
    for name, field in model.model_fields.items():
        yield (field.alias or name,)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from ((name, *inner) for inner in _all_keys(kind))
