"""gettext's functions, which also fill in the placeholders.

A message is one literal string, and a whole sentence where it can be. A value is never read as a message.
"""

from collections.abc import Mapping

from epiroute.text.catalogue import catalogue_of
from epiroute.text.locales import current_locale
from epiroute.text.numbers import number
from epiroute.text.po_files import PLACEHOLDER, key_for


def _(message: str, /, **values: object) -> str:
    return pgettext("", message, **values)


def pgettext(context: str, message: str, /, **values: object) -> str:
    """`context` tells apart short messages that are alike only in English."""
    forms = catalogue_of(current_locale().language).forms.get(key_for(message, context))
    return _filled(forms[0] if forms else message, values)


def ngettext(singular: str, plural: str, count: int, /, **values: object) -> str:
    """Choose the form by `count`, which also fills {count}."""
    catalogue = catalogue_of(current_locale().language)
    if forms := catalogue.forms.get(singular):
        form = forms[min(catalogue.plural(abs(count)), len(forms) - 1)]
    else:
        form = singular if count == 1 else plural
    return _filled(form, {"count": number(count), **values})


def N_(message: str, /) -> str:  # noqa: N802
    """Mark a message in a table or a constant. `_` translates it later, when the reader is known."""
    return message


def NN_(singular: str, plural: str, /) -> tuple[str, str]:  # noqa: N802
    """Mark a message for `ngettext` likewise."""
    return singular, plural


def _filled(form: str, values: Mapping[str, object]) -> str:
    """`str.format` would let a translation read a value's attributes."""
    return PLACEHOLDER.sub(lambda found: str(values.get(found[1], found[0])), form) if values else form
