"""Writes the file in which a user corrects a language, or adds one."""

import io
from pathlib import Path
from typing import NamedTuple

from babel.messages import Catalog
from babel.messages.pofile import write_po

from epiroute.disk import cannot_write
from epiroute.errors import InputError
from epiroute.files import replace_file
from epiroute.text.catalogue import catalogue_faults
from epiroute.text.languages import SHIPPED, is_language_code, language_choices, own_folder
from epiroute.text.locales import ENGLISH, PSEUDO
from epiroute.text.po_files import TEMPLATE, key_of, read_po_file, translated_forms

_HOW = """\
# Write your translation between the quotes after msgstr. Keep each {placeholder} as it is.
# Where you write nothing, epiroute uses the translation that stands after "Now:", or else English."""


class OwnCatalogue(NamedTuple):
    """`own` counts the user's translations, and `missing` the messages that nobody has translated."""

    path: Path
    own: int
    missing: int


def renew_own_catalogue(language: str) -> OwnCatalogue:
    """Give the file every message of this release. What the user has written stays, even if outdated."""
    if language in (ENGLISH, PSEUDO) or not is_language_code(language):
        raise InputError(
            f'Give a code such as ro or pt-BR. "{language}" is not a language that can be translated. '
            f"epiroute has {language_choices()}."
        )
    path = own_folder() / f"{language}.po"
    shipped_path = SHIPPED / path.name
    shipped = read_po_file(shipped_path) if shipped_path.is_file() else Catalog(language.replace("-", "_"))
    if path.is_file():
        own = read_po_file(path)
        if faults := list(catalogue_faults(path, own)):
            raise InputError(*faults)
    else:
        own = Catalog(shipped.locale, header_comment=_HOW, project="epiroute", fuzzy=False)
        own.mime_headers = [("Plural-Forms", shipped.plural_forms)]
    # Babel takes over the very messages of a template, and they get comments here, so not the cached one.
    own.update(read_po_file(TEMPLATE), no_fuzzy_matching=True, update_creation_date=False)
    given = {key_of(each): forms for each in shipped if (forms := translated_forms(each))}
    for message in own:
        message.auto_comments += [f"Now: {form}" for form in given.get(key_of(message), ())]
    content = io.BytesIO()
    write_po(content, own, width=0)
    try:
        replace_file(path, content.getvalue())
    except OSError as error:
        raise cannot_write(path, error, "set EPIROUTE_LANGUAGES to another folder") from None
    untranslated = [key_of(each) for each in own if each.id and not translated_forms(each)]
    return OwnCatalogue(path, len(own) - len(untranslated), sum(key not in given for key in untranslated))
