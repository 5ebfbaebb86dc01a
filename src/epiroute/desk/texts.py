"""Text that is shared between operators, and so is put into a language only as it is sent."""

from typing import Annotated

from pydantic import PlainSerializer, SkipValidation

from epiroute.text.worded import told

# Validation would turn worded text into a plain `str`.
Told = Annotated[str, SkipValidation, PlainSerializer(told, return_type=str, when_used="json")]
