"""Sentences that are stored first, and put into a reader's language and units later.

A wording is plain JSON, so plan.json and the desk's database can hold it.
"""

import datetime
from collections.abc import Iterable
from typing import Any

from epiroute.text import dates, measures, numbers
from epiroute.text.catalogue import catalogue_of
from epiroute.text.locales import ENGLISH, current_locale
from epiroute.text.messages import _, ngettext, pgettext

Wording = str | list[Any]
"""A user's own text, or a list whose first item says how to read the others."""


def phrase(message: str, /, **values: Wording) -> Wording:
    return ["phrase", message, values]


def plural_phrase(singular: str, plural: str, count: int, /, **values: Wording) -> Wording:
    return ["plural", singular, plural, count, values]


def sentences(parts: Iterable[Wording]) -> Wording:
    return ["sentences", *parts]


def listing(names: Iterable[Wording], most: int = 10) -> Wording:
    return ["listing", most, *names]


def either(names: Iterable[Wording]) -> Wording:
    return ["either", *names]


def day(date: datetime.date) -> Wording:
    return ["day", date.isoformat()]


def road_distance(km: float) -> Wording:
    return ["km", round(km, 3)]


def amount(value: float, unit: str) -> Wording:
    return ["amount", value, unit]


def job_label(label: str) -> Wording:
    return ["label", label]


def confidential(whole: Wording, instead: Wording) -> Wording:
    """`whole` names another vehicle's farm, so a driver's own page says `instead`."""
    return ["confidential", whole, instead]


def said(wording: Wording, *, discreetly: bool = False) -> str:
    """Return it in the current locale."""

    def say(part: Wording) -> str:
        return said(part, discreetly=discreetly)

    match wording:
        case str():
            return wording
        case ["phrase", str(message), dict(values)]:
            return _(message, **{name: say(value) for name, value in values.items()})
        case ["plural", str(singular), str(plural), int(count), dict(values)]:
            return ngettext(singular, plural, count, **{name: say(value) for name, value in values.items()})
        case ["sentences", *parts]:
            return " ".join(filter(None, map(say, parts)))
        case ["term", str(context), str(message)]:
            return pgettext(context, message)
        case ["joined", str(separator), *parts]:
            return separator.join(map(say, parts))
        case ["date", str(date)]:
            return dates.calendar_date(datetime.date.fromisoformat(date))
        case ["number", float(value) | int(value)]:
            return numbers.number(value, 6, trim=True)
        case ["listing", int(most), *names]:
            return measures.listing([*map(say, names)], most)
        case ["either", *names]:
            return measures.either([*map(say, names)])
        case ["day", str(date)]:
            return dates.day(datetime.date.fromisoformat(date), short=True)
        case ["km", float(km) | int(km)]:
            return measures.road_distance(km)
        case ["amount", float(value) | int(value), str(unit)]:
            return measures.amount(value, unit)
        case ["label", str(label)]:
            return pgettext("job", label)
        case ["confidential", whole, instead]:
            return say(instead if discreetly else whole)
    raise ValueError(f"{wording!r} is not a wording.")


def retold(wording: Wording | None, message: str, *, discreetly: bool = False) -> str:
    """Return a stored wording in the current locale.

    `message` is how it was said when it was stored. That serves for a plan of a release that stored no
    wording, or whose sentences the catalogues no longer hold.
    """
    try:
        if wording and (discreetly or _is_translated(wording)):
            return said(wording, discreetly=discreetly)
        return message
    except (ValueError, OverflowError, RecursionError):
        return message


def _is_translated(wording: object) -> bool:
    language = current_locale().language
    match wording:
        case _ if language == ENGLISH:
            return True
        case ["phrase" | "plural", str(message), *_, dict(values)]:
            return message in catalogue_of(language).forms and all(map(_is_translated, values.values()))
        case [*parts]:
            return all(map(_is_translated, parts))
    return True
