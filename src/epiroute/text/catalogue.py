"""One language's translations, ready for use."""

import gettext
import logging
import re
import string
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from epiroute.errors import InputError, counted
from epiroute.text.languages import SHIPPED, catalogue_files, own_folder
from epiroute.text.locales import ENGLISH, PSEUDO
from epiroute.text.po_files import (
    english_forms,
    key_of,
    placeholder_faults,
    read_po_file,
    template,
    translated_forms,
)

if TYPE_CHECKING:
    from babel.messages import Catalog

_PSEUDO_LETTERS = str.maketrans(string.ascii_letters, "áƀçđéƒğĥíĵķłɱñóþɋřšţúʋŵẋýžÁƁÇĐÉƑĞĤÍĴĶŁṀÑÓÞɊŘŠŢÚṼŴẊÝŽ")
_PSEUDO_PARTS = re.compile(r"\{\w+\}|[A-Za-z]+")


class Catalogue(NamedTuple):
    """`forms` holds each message's translation, or its plural forms. `plural` gives the form for a count."""

    forms: Mapping[str, tuple[str, ...]]
    plural: Callable[[int], int]


def _english_plural(count: int) -> int:
    return int(count != 1)


_NO_TRANSLATIONS = Catalogue({}, _english_plural)


def catalogue_of(language: str) -> Catalogue:
    return _NO_TRANSLATIONS if language == ENGLISH else _catalogue(language, own_folder())


@cache
def _catalogue(language: str, own: Path) -> Catalogue:
    if language == PSEUDO:
        forms = {key_of(each): tuple(map(_pseudo, english_forms(each))) for each in template() if each.id}
        return Catalogue(forms, _english_plural)
    forms = {}
    plural: Callable[[int], int] = _english_plural
    paths = catalogue_files(language)
    for path in paths:
        messages = read_po_file(path)
        if path.parent != SHIPPED and (faults := list(catalogue_faults(path, messages))):
            raise InputError(*faults)
        if path == paths[0]:
            plural = gettext.c2py(messages.plural_expr)
        forms |= {key_of(each): found for each in messages if each.id and (found := translated_forms(each))}
    if paths and paths[0].parent != SHIPPED:
        _warn_of_missing(paths[0], language, forms)
    return Catalogue(forms, plural)


def catalogue_faults(path: Path, messages: "Catalog") -> Iterator[str]:
    """A lost placeholder would drop a farm's name from an order, so such a file is not used at all."""
    try:
        gettext.c2py(messages.plural_expr)(1)
    except (ValueError, ArithmeticError):
        yield f"{path}: Correct `Plural-Forms` at the top of the file. It is not a formula."
    for message in messages:
        if message.id:
            english = english_forms(message)[0]
            for fault in dict.fromkeys(placeholder_faults(message)):
                yield f'{path}, line {message.lineno}: {fault} The message is "{english}".'


def _warn_of_missing(path: Path, language: str, forms: Mapping[str, tuple[str, ...]]) -> None:
    if missing := sum(key_of(each) not in forms for each in template() if each.id):
        logging.getLogger("epiroute").warning(
            "Warning (not-translated): %s: Run `epiroute language %s`, and translate the rest. "
            "Readers get English for %s.",
            path,
            language,
            counted(missing, "message"),
        )


def _pseudo(message: str) -> str:
    """German and Polish take about a third more room than English."""

    def changed(part: re.Match[str]) -> str:
        word = part[0]
        return (
            word if word.startswith("{") else (word + word[-1] * (len(word) // 3)).translate(_PSEUDO_LETTERS)
        )

    return f"[{_PSEUDO_PARTS.sub(changed, message)}]"
