"""scenario.toml to settings."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from epiroute.errors import InputError
from epiroute.scenario.settings import Settings


def validate_settings(given: Mapping[str, Any], where: str = "settings") -> Settings:
    try:
        return Settings.model_validate(given)
    except ValidationError as error:
        raise InputError(*(f"{where}, {e['loc']}: {e['msg']}" for e in error.errors())) from None
