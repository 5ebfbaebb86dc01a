"""One language's translations, ready for use."""

import gettext
import logging
import re
import string
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from epiroute.errors import InputError, counted, gathered_in
from epiroute.text.languages import SHIPPED, own_folder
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
    from babel.messages import Catalog, Message

# A page may not run a formula, and gets a table. Plurals repeat by the hundred, from 100 on.
PLURAL_COUNTS = 200
_FAULTS_TOLD = 10
_LOG = logging.getLogger("epiroute")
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
    catalogue = _NO_TRANSLATIONS
    if (shipped := SHIPPED / f"{language}.po").is_file():
        messages = read_po_file(shipped)
        catalogue = Catalogue(_forms(messages), gettext.c2py(messages.plural_expr))
    if (path := own / shipped.name).is_file():
        catalogue = _with_own(catalogue, path)
    return catalogue


def _forms(messages: Iterable["Message"]) -> dict[str, tuple[str, ...]]:
    return {key_of(each): forms for each in messages if each.id and (forms := translated_forms(each))}


def _with_own(shipped: Catalogue, path: Path) -> Catalogue:
    """A slip in the user's file must not stop a plan, nor drop a farm's name from an order."""
    try:
        messages = read_po_file(path)
        plural = shipped.plural if shipped.forms else _plural_rule(path, messages)
    except InputError as error:
        _LOG.warning("Warning (bad-translation): %s It is not used.", error)
        return shipped
    for fault in islice(catalogue_faults(path, messages), _FAULTS_TOLD):
        _LOG.warning("Warning (bad-translation): %s", fault)
    forms = {**shipped.forms, **_forms(each for each in messages if not any(placeholder_faults(each)))}
    if missing := sum(key_of(each) not in forms for each in template() if each.id):
        _LOG.warning(
            "Warning (not-translated): %s: Run `epiroute language %s`, and translate the rest. "
            "Readers get English for %s.",
            path,
            path.stem,
            counted(missing, "message"),
        )
    return Catalogue(forms, plural)


def _plural_rule(path: Path, messages: "Catalog") -> Callable[[int], int]:
    try:
        rule: Callable[[int], int] = gettext.c2py(messages.plural_expr)
        if all(0 <= rule(count) < min(messages.num_plurals, 10) for count in range(PLURAL_COUNTS)):
            return rule
    except (ValueError, ArithmeticError):
        pass
    raise InputError(f"{path}: Correct `Plural-Forms` at the top. It does not give a form for each number.")


def catalogue_faults(path: Path, messages: "Catalog") -> Iterator[str]:
    problems: list[str] = []
    with gathered_in(problems):
        _plural_rule(path, messages)
    yield from problems
    for message in messages:
        for fault in dict.fromkeys(placeholder_faults(message) if message.id else ()):
            english = english_forms(message)[0]
            yield f'{path}, line {message.lineno}: {fault} Until then, it is not used for "{english}".'


def _pseudo(message: str) -> str:
    """German and Polish take about a third more room than English."""

    def changed(part: re.Match[str]) -> str:
        word = part[0]
        return (
            word if word.startswith("{") else (word + word[-1] * (len(word) // 3)).translate(_PSEUDO_LETTERS)
        )

    return f"[{_PSEUDO_PARTS.sub(changed, message)}]"
