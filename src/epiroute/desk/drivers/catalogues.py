"""The words of the driver's page itself. They travel with the work, so the two are in one language."""

from functools import cache
from typing import Any, NamedTuple

from epiroute.scenario.model.digests import digest
from epiroute.text.browser import browser_catalogue

PHONE_SOURCES = ("desk/drivers/static/",)


class PhoneCatalogue(NamedTuple):
    """`code` changes when a translation is corrected."""

    content: dict[str, Any]
    code: str


@cache
def phone_catalogue(language: str) -> PhoneCatalogue:
    content = browser_catalogue(language, *PHONE_SOURCES)
    return PhoneCatalogue(content, digest([repr(content)]))
