"""What all parts of scenario.toml share: they are frozen, strict about keys and lenient about spelling."""

import re
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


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
