"""Every key of scenario.toml, from the models that read it."""

import datetime
import json
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from epiroute.scenario.model.job_settings import SHAPES_OF_KEY, SHAPES_OF_VALUE, JobSettings
from epiroute.scenario.model.presets import BY_SHAPE
from epiroute.scenario.model.section import Section
from epiroute.scenario.model.settings import Penalty
from epiroute.scenario.model.sources import RegisterSource, RoadLayer, TableSource, TrackReading
from epiroute.scenario.read.config import ScenarioFile
from tools.reference.markdown import blocks, described, in_code, split_default, table

_HEADER = ("key", "meaning", "values", "default")
_SOURCES = {
    "tables": TableSource,
    "`farms`": RegisterSource,
    "`roads`": RoadLayer,
    "`[tracks]`": TrackReading,
}


def settings() -> str:
    fields = dict(ScenarioFile.model_fields)
    del fields["jobs"], fields["tracks"]  # The first comes last, and the second is among the source keys.
    sections = {
        name: type(each.default) for name, each in fields.items() if isinstance(each.default, BaseModel)
    }
    top = sorted(fields.keys() - sections.keys(), key=lambda name: (not fields[name].is_required(), name))
    parts = ["## At the top of the file", table(_HEADER, [_row(name, fields[name]) for name in top])]
    for name, model in sections.items():
        rows = [_row(key, each) for key, each in model.model_fields.items()]
        parts += [f"## `[{name}]`", _summary(model), table(_HEADER, rows)]
    job_rows = [_job_row(key, each) for key, each in JobSettings.model_fields.items()]
    return blocks(*parts, "## `[jobs.NAME]`", _summary(JobSettings), table((*_HEADER, "shapes"), job_rows))


def source_keys() -> str:
    rows = {}
    for model in _SOURCES.values():
        for name, field in model.model_fields.items():
            users = [title for title, each in _SOURCES.items() if name in each.model_fields]
            if len(users) == len(_SOURCES):
                users = ["all"]
            elif "tables" in users:
                users.remove("`farms`")
            if name != "default_crs":  # Filled in by the reader, never by a user.
                rows.setdefault(name, (*_row(field.alias or name, field), ", ".join(users)))
    return table((*_HEADER, "for"), rows.values())


def _summary(model: type[BaseModel]) -> str:
    """A model that only adds the keys of files to a section has the summary of that section."""
    lineage = model.__mro__[: model.__mro__.index(Section)]
    return described(model.__name__, next((each.__doc__ for each in lineage if each.__doc__), None))


def _row(key: str, field: FieldInfo) -> tuple[str, ...]:
    meaning, default = split_default(described(key, field.description))
    if field.is_required():
        default = "required"
    elif not default and field.default not in (None, "", {}):
        default = f"`{_toml(field.default)}`"
    return f"`{key}`", meaning, _allowed(field), default


def _job_row(key: str, field: FieldInfo) -> tuple[str, ...]:
    name, meaning, allowed, default = _row(key, field)
    for (own_key, value), shapes in SHAPES_OF_VALUE.items():
        if own_key == key:
            meaning += f" `{value}` is only for a {' or a '.join(shapes)}."
    shapes_by_value: dict[str, list[str]] = {}
    for shape, keys in BY_SHAPE.items():
        if key in keys:
            shapes_by_value.setdefault(_toml(keys[key]), []).append(shape)
    defaults = [f"`{value}` for a {' or a '.join(shapes)}" for value, shapes in shapes_by_value.items()]
    if default:
        defaults.append(f"else {default}" if defaults else default)
    return name, meaning, allowed, "; ".join(defaults), ", ".join(SHAPES_OF_KEY.get(key, ["all"]))


def _allowed(field: FieldInfo) -> str:
    if choices := list(_choices(field.annotation)):
        return in_code(choices)
    bounds = {
        name: getattr(each, name)
        for each in field.metadata
        for name in ("ge", "gt", "le")
        if hasattr(each, name)
    }
    if "le" not in bounds:
        return ""
    if "ge" in bounds:
        return f"{bounds['ge']:,.10g} to {bounds['le']:,.10g}"
    return f"over {bounds['gt']:,.10g}, up to {bounds['le']:,.10g}"


def _choices(annotation: Any) -> Iterator[str]:
    if get_origin(annotation) is Literal:
        yield from get_args(annotation)
    elif get_origin(annotation) is Annotated:
        yield from _choices(get_args(annotation)[0])
    else:
        for member in get_args(annotation):
            yield from _choices(member)


def _toml(value: Any) -> str:
    if isinstance(value, Penalty):
        return f"{{ km = {value.km:g}, hours = {value.hours:g} }}"
    if isinstance(value, datetime.time):
        return f'"{value:%H:%M}"'
    return json.dumps(value)
