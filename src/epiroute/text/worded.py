"""English text that remembers its wording, for what is made before its reader is known.

It can be raised, cached, compared and printed like any `str`, and is the same whoever asked for it. `told`
puts it into a reader's language. Slicing it, or adding to it with + or an f-string, leaves plain English.
This is the `str`; `wording.py` has the JSON that it remembers.
"""

import datetime
from collections.abc import Iterable, Sequence

from epiroute.errors import listed, nearest_word
from epiroute.text import wording
from epiroute.text.locales import ENGLISH, Locale, current_locale, use_locale
from epiroute.text.messages import ngettext
from epiroute.text.wording import Wording


class Worded(str):
    wording: Wording


def with_wording(english: str, stored: Wording | None) -> str:
    if stored is None:
        return english
    text = Worded(english)
    text.wording = stored
    return text


def wording_of(text: str) -> Wording:
    return text.wording if isinstance(text, Worded) else text


def told(text: str) -> str:
    """Return it in the current language. Any other `str` stays as it is."""
    if isinstance(text, Worded) and current_locale().language != ENGLISH:
        return wording.retold(text.wording, str(text))
    return str(text)


def worded(message: str, /, **values: object) -> str:
    """As `_`. A value may itself be worded, and a date or a time is written as its reader does."""
    texts = {name: as_text(value) for name, value in values.items()}
    return with_wording(message.format_map(texts), wording.phrase(message, **_wordings(texts)))


def worded_plural(singular: str, plural: str, count: int, /, **values: object) -> str:
    """As `ngettext`."""
    texts = {name: as_text(value) for name, value in values.items()}
    with use_locale(Locale()):
        english = ngettext(singular, plural, count, **texts)
    return with_wording(english, wording.plural_phrase(singular, plural, count, **_wordings(texts)))


def term(context: str, message: str, /) -> str:
    """As `pgettext`, for a word or two."""
    return with_wording(message, ["term", context, message])


def alias(english: str, other: str) -> str:
    """Return text that is `other` in every language but English, where a code reads well enough."""
    return with_wording(english, wording_of(other))


def job_label(label: str) -> str:
    return with_wording(label, wording.job_label(label))


def number_words(value: float) -> str:
    return with_wording(f"{value:,.10g}", ["number", value])


def as_text(value: object) -> str:
    match value:
        case str():
            return value
        case datetime.datetime():
            return joined(" ", [as_text(value.date()), f"{value:%H:%M}"])
        case datetime.date():
            return with_wording(value.isoformat(), ["date", value.isoformat()])
    return str(value)


def joined(separator: str, parts: Iterable[str]) -> str:
    """Empty parts are left out."""
    parts = [part for part in parts if part]
    if len(parts) == 1:
        return parts[0]
    return with_wording(separator.join(parts), ["joined", separator, *map(wording_of, parts)])


def sentences(*parts: str) -> str:
    return joined(" ", parts)


def listing(names: Sequence[str], most: int = 10) -> str:
    return with_wording(listed(names, most), wording.listing(map(wording_of, names), most))


def did_you_mean(word: str, known: Iterable[str]) -> str:
    nearest = nearest_word(word, known)
    return "" if nearest is None else worded('Did you mean "{word}"?', word=nearest)


def _wordings(texts: dict[str, str]) -> dict[str, Wording]:
    return {name: wording_of(text) for name, text in texts.items()}
