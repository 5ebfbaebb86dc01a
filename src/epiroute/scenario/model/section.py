"""What all parts of scenario.toml share: they are frozen, strict about keys and lenient about spelling."""

import datetime
import re
from contextlib import suppress
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, WithJsonSchema, field_validator

from epiroute.scenario.cells.times import read_time


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _as_meant(cls, given: Any, info: ValidationInfo) -> Any:
        kind = cls.model_fields[info.field_name or ""].annotation
        kinds = (kind, *get_args(kind))
        if isinstance(given, bool) and (int in kinds or float in kinds):
            raise ValueError("is not a number")
        if isinstance(given, str) and any(get_origin(each) is Literal for each in kinds):
            return re.sub(r"[\s_]+", "-", given.strip().lower())
        return given


def _time_of_day(given: Any) -> datetime.time:
    """Pydantic alone would take 8 for eight seconds past midnight."""
    if isinstance(given, datetime.time) and given.tzinfo is None:
        return given
    if isinstance(given, str):
        with suppress(ValueError):
            return datetime.time(*divmod(read_time(given), 60))
    raise ValueError('is not a local time of day. Write it as "08:00"')


TimeOfDay = Annotated[datetime.time, BeforeValidator(_time_of_day), WithJsonSchema({"type": "string"})]
