"""The languages that there are: those that are shipped, and those in the user's own folder."""

import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from platformdirs import user_config_path

from epiroute.folding import folded
from epiroute.text.locales import ENGLISH, PSEUDO

SHIPPED = Path(__file__).parent / "catalogues"
LANGUAGE_CODE = re.compile(r"[a-z]{2,3}(?:-[A-Z][a-z]{3})?(?:-[A-Z]{2})?")
_TAG = re.compile(r"([a-z]{2,3})(?:[-_][a-z0-9]{2,8})*")
_OTHER_NAMES = {
    "nl": "flemish vlaams nld dut",
    "fr": "fra fre",
    "de": "deu ger",
    "es": "castellano spa",
    "it": "ita",
    "pl": "pol",
    "en": "eng",
    PSEUDO: "pseudo",
}
_MAX_WISHES = 20


def own_folder() -> Path:
    return Path(os.environ.get("EPIROUTE_LANGUAGES") or user_config_path("epiroute", False) / "languages")


def languages() -> tuple[str, ...]:
    """Return their codes, English first. The pseudo-language is not offered."""
    return _languages(own_folder())


@cache
def _languages(own: Path) -> tuple[str, ...]:
    names = {path.stem for folder in (SHIPPED, own) for path in folder.glob("*.po")}
    return ENGLISH, *sorted(name for name in names - {ENGLISH, PSEUDO} if is_language_code(name))


def is_language_code(code: str) -> bool:
    """Whether Babel knows its plurals, dates and numbers."""
    from babel.localedata import exists

    return bool(LANGUAGE_CODE.fullmatch(code)) and exists(code.replace("-", "_"))


@cache
def language_name(language: str, *, said_in: str | None = None) -> str:
    """Return "Nederlands", or with `said_in="en"`, "Dutch"."""
    from babel import Locale

    if PSEUDO in (language, said_in):
        return language_name("el")
    reader = Locale.parse(said_in or language, sep="-")
    name = Locale.parse(language, sep="-").get_display_name(reader) or language
    return name[0].upper() + name[1:]


def find_language(text: str) -> str | None:
    """Return the code for "nl", "nl-BE", "Dutch" or "Nederlands"."""
    return _find(text.strip().lower(), own_folder())


@cache
def _find(text: str, own: Path) -> str | None:
    if text == ENGLISH:
        return ENGLISH
    known = _languages(own)
    by_code = {code.lower(): code for code in (*known, PSEUDO)}
    if found := _by_tag(text, by_code):
        return found
    return next((code for code, name in _names(known) if folded(name) == folded(text)), None)


def _by_tag(text: str, by_code: dict[str, str]) -> str | None:
    tag = _TAG.fullmatch(text)
    return (by_code.get(text.replace("_", "-")) or by_code.get(tag[1])) if tag else None


def _names(known: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    yield from ((code, name) for code, names in _OTHER_NAMES.items() for name in names.split())
    yield from ((code, language_name(code, said_in=reader)) for reader in known for code in known)


def language_choices() -> str:
    """Return "en (English), de (German), …", for a message."""
    return ", ".join(f"{code} ({language_name(code, said_in=ENGLISH)})" for code in languages())


def accepted_language(header: str) -> str:
    """Return the best for a request's Accept-Language. Browsers list their wishes best first."""
    by_code = {code.lower(): code for code in (*languages(), PSEUDO)}
    wishes = (wish.partition(";")[0].strip().lower() for wish in header.split(",", _MAX_WISHES))
    return next(filter(None, (_by_tag(wish, by_code) for wish in wishes)), ENGLISH)
