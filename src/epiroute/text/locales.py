"""Whom the text is being written for."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple

ENGLISH = "en"
PSEUDO = "en-XA"  # English with other letters and longer words, to find text that is missed or does not fit.

Units = Literal["metric", "imperial"]


class Locale(NamedTuple):
    language: str = ENGLISH
    units: Units = "metric"

    @property
    def cldr_name(self) -> str:
        """Whose dates and numbers it has. Greek names of days show that a date was not left in English."""
        return "el" if self.language == PSEUDO else self.language.replace("-", "_")


_USUAL = Locale()
_CURRENT = ContextVar("locale", default=_USUAL)


def current_locale() -> Locale:
    return _CURRENT.get()


@contextmanager
def use_locale(locale: Locale) -> Iterator[None]:
    """Never yield inside it, since the caller would get the locale too. A new thread starts in English."""
    token = _CURRENT.set(locale)
    try:
        yield
    finally:
        _CURRENT.reset(token)
