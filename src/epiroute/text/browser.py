"""Catalogues as the pages' `gettext.js` takes them."""

from typing import Any

from epiroute.text.catalogue import PLURAL_COUNTS, catalogue_of
from epiroute.text.languages import language_name, languages
from epiroute.text.locales import ENGLISH, Locale
from epiroute.text.po_files import key_of, template


def language_names() -> dict[str, str]:
    """Return each one's name in itself, for a switch."""
    return {code: language_name(code) for code in languages()}


def browser_catalogue(language: str, *sources: str) -> dict[str, Any]:
    """Return the messages of the files whose paths inside the package start with one of `sources`."""
    catalogue = catalogue_of(language)
    used = (
        key_of(message)
        for message in (template() if language != ENGLISH else ())
        if any(path.startswith(sources) for path, _ in message.locations)
    )
    return {
        "language": language,
        "intl": "en-GB" if language == ENGLISH else Locale(language).cldr_name.replace("_", "-"),
        "plural": "".join(str(catalogue.plural(count)) for count in range(PLURAL_COUNTS)),
        "forms": {key: catalogue.forms[key] for key in used if key in catalogue.forms},
    }
