"""Makes hundreds of thousands of farms quickly."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, make_dataclass
from itertools import repeat
from operator import attrgetter
from typing import Any

from epiroute.scenario.model.premises import Farm

_FIELDS = fields(Farm)
# A frozen class takes five times as long to fill as this twin of it, which has the same slots.
_Draft = make_dataclass("_Draft", [field.name for field in _FIELDS], slots=True)


def farms_from_columns(**columns: Iterable[Any]) -> list[Farm]:
    farms: list[Farm] = list(
        map(_Draft, *(columns.get(field.name, repeat(field.default)) for field in _FIELDS))
    )
    for farm in farms:
        farm.__class__ = Farm
    return farms


def with_column(farms: Sequence[Farm], name: str, values: Iterable[Any]) -> list[Farm]:
    """Return copies of the farms with one field changed."""
    columns: dict[str, Iterable[Any]] = {field.name: map(attrgetter(field.name), farms) for field in _FIELDS}
    return farms_from_columns(**columns | {name: values})


def set_column(farms: list[Farm], name: str, values: Iterable[Any]) -> list[Farm]:
    """Change one field in place. Only for farms that nobody else has seen."""
    for farm, value in zip(farms, values, strict=True):
        object.__setattr__(farm, name, value)
    return farms
