"""Writes catalogues.js, from which a page takes its languages."""

import json

from epiroute.text.browser import browser_catalogue, language_names
from epiroute.text.languages import languages
from epiroute.text.locales import ENGLISH, PSEUDO

PAGE_SOURCES = (
    "export/page/",
    "export/credits.py",
    "export/symbols.py",
    "export/hazards.py",
    "scenario/model/",
    "text/",
    "transports/",
)
"""Whose messages a page that stands alone can show."""


def translated_languages() -> list[str]:
    return [code for code in (*languages(), PSEUDO) if code != ENGLISH]


def inlined_catalogues() -> str:
    """Each stays text until it is chosen."""
    texts = {
        code: json.dumps(browser_catalogue(code, *PAGE_SOURCES), ensure_ascii=False, separators=(",", ":"))
        for code in translated_languages()
    }
    return _module(f"JSON.parse({_literal(texts)}[code])")


def served_catalogues() -> str:
    """Each is fetched from /static/text/ when it is chosen."""
    return _module(
        "fetch(new URL(`../text/${code}.json`, import.meta.url)).then((got) => got.json()).catch(() => null)"
    )


def _module(catalogue: str) -> str:
    return (
        f"export const LANGUAGE_NAMES = {_literal(language_names())};\n"
        f"export const LANGUAGE_CODES = {_literal([ENGLISH, *translated_languages()])};\n"
        f"export const catalogueOf = (code) => {catalogue};\n"
    )


def _literal(value: object) -> str:
    """With no "<" left, no translation can end the element that holds the script."""
    return json.dumps(value, ensure_ascii=False).replace("<", "\\u003c")
