"""scenario.toml to settings and sources."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, Field, ValidationError
from pydantic_core import ErrorDetails

from epiroute.errors import InputError, listed, suggestion
from epiroute.scenario.layouts import quoted
from epiroute.scenario.settings import RoadClass, Settings, ZoneSettings
from epiroute.scenario.sources import RoadLayer, TableSource, Text
from epiroute.scenario.tables.decoding import decode

_MOST_BYTES = 5_000_000
_TYPE_FAULTS = {
    "float": "is not a number. Write digits with a point and no unit, as 4.5",
    "finite": "is not a finite number",
    "int": "is not a whole number",
    "bool": "is neither true nor false",
    "string": "must be text, between quotes",
    "dict": "must be a table of keys and values",
    "model": "must be a table of keys and values",
    "too": "is empty. List at least one value",
}
_BOUNDS = {"le": "is over the limit of", "ge": "is under the limit of", "gt": "must be more than"}


class _ZonesInFile(ZoneSettings):
    polygons: TableSource | None = None


class _ScenarioFile(Settings):
    """An epiroute scenario. Paths start from its own folder."""

    roads: RoadLayer
    farms: TableSource
    sites: TableSource
    outbreaks: TableSource | None = None
    crs: Text | None = Field(default=None, description="Of x and y columns, and of layers that state none.")
    zones: _ZonesInFile = _ZonesInFile()


def scenario_schema() -> dict[str, Any]:
    """Return the JSON Schema of scenario.toml, for editors that check and complete it."""
    schema = _ScenarioFile.model_json_schema()
    for name in ("RoadLayer", "TableSource"):
        schema["$defs"][name] = {
            "anyOf": [{"type": "string", "description": "A path."}, schema["$defs"][name]]
        }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "epiroute scenario"}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Name a scenario.toml.") from None
    if len(content) > _MOST_BYTES or path.suffix.lower() in (".csv", ".xlsx", ".pbf", ".json"):
        raise InputError(f"{path}: is not a scenario. Name the scenario.toml that points to your files.")
    # Word processors and web pages put in spaces that TOML does not know.
    text = re.sub(r"\r\n?", "\n", decode(content, path.name).text).replace("\xa0", " ").replace("\u200b", "")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path.name}: is not valid TOML: {error}. {_toml_remedy(text, str(error))}"
        ) from None


def section_remedy(title: str, file: str) -> str:
    path = quoted(file)
    return (
        f"To make the section, remove the line {title.rpartition('.')[2]} = {path}, and end the scenario "
        f"with the lines [{title}] and file = {path}."
    )


def _toml_remedy(text: str, error: str) -> str:
    """The line itself is never shown, since it may hold a password."""
    number = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    if re.search("overwrite|twice|immutable|Duplicate", error):
        source = re.match(r"\s*\[?\s*(roads|farms|sites|outbreaks|zones\.polygons)\s*[].]", line)
        if source and re.search(rf"""(?m)^[ \t]*(zones\.)?{source[1].rpartition(".")[2]} *= *["']""", text):
            return f"It is given as a path and as a section. {section_remedy(source[1], 'FILE')}"
        return (
            "A key or a [section] stands twice. Join the two, as in "
            'columns = { id = "Herd", vet = "Clinic" }.'
        )
    for pattern, remedy in (
        (r"[“”„‘’]", 'Use straight quotes (").'),
        (r'"[^"]*\\', "Write a path with /, or between single quotes."),
        (r"=\s*\d+,\d", "Write a number with a point, as 4.5."),
        (r"=\s*\d+[/.-]\d+[/.-]\d+", "Write a date as 2026-03-02."),
        (r"=\s*\d+:\d+", 'Write a time between quotes, as "08:00".'),
    ):
        if re.search(pattern, line):
            return remedy
    return "Each line is key = value, once only, with text between quotes, and true or false in lower case."


def validate_settings(given: Mapping[str, Any], where: str = "settings") -> Settings:
    return validate(Settings, given, where)


def validate(model: type[Any], given: Any, where: str, *keys: str) -> Any:
    """Return the model's value, or raise with each fault in plain words. `keys` lead to `given`."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise InputError(*(_explain(fault, where, keys) for fault in error.errors())) from None


def _explain(fault: ErrorDetails, where: str, keys: tuple[str, ...]) -> str:
    path = [*keys, *(str(key) for key in fault["loc"] if key != "[key]")]
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    place = f"{where}, {'.'.join(path)}" if path else where
    if kind == "extra_forbidden":
        return f"{place}: is not a setting.{_key_hint(path)}"
    if kind == "value_error":
        reason = str(context["error"])
    elif kind == "literal_error":
        choices = get_args(RoadClass) if path[0] == "speeds" else re.findall(r"'(.*?)'", context["expected"])
        hint = suggestion(str(given), choices) or f" Use {listed([f'`{each}`' for each in choices], 20)}."
        return f'{place}: "{given}" is not one of the choices.{hint}'
    elif bound := next((name for name in _BOUNDS if name in context), None):
        reason = f"{_BOUNDS[bound]} {context[bound]:,.10g}"
    else:
        reason = _TYPE_FAULTS.get(kind.partition("_")[0], fault["msg"])
    is_shown = not isinstance(given, Mapping | list) and "url" not in path and "://" not in str(given)
    shown = f'"{given}" ' if isinstance(given, str) else f"{str(given).lower()} "
    return f"{place}: {shown if is_shown else ''}{reason}."


def _key_hint(path: list[str]) -> str:
    known = list(_all_keys(_ScenarioFile))
    if homes := [key for key in known if key[-1] == path[-1]]:
        if (path[-1],) in homes:
            return " It belongs at the top, above the first [section]."
        sections = [f"[{'.'.join(key[:-1])}]" for key in homes]
        return f" It belongs under {' or '.join(sections)}."
    beside = [key[-1] for key in known if list(key[:-1]) == path[:-1]]
    anywhere = {key[-1]: ".".join(key) for key in reversed(known)}
    if hint := suggestion(path[-1], beside):
        return hint
    if hint := suggestion(path[-1], anywhere):
        return re.sub('"(.*)"', lambda found: f'"{anywhere[found[1]]}"', hint)
    return f" Those here are {listed(beside, 20)}."


def _all_keys(model: type[BaseModel]) -> Iterator[tuple[str, ...]]:
    for name, field in model.model_fields.items():
        yield (name,)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from ((name, *inner) for inner in _all_keys(kind))
