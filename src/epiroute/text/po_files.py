"""Reads gettext's PO files. They are used as they are, so a correction needs no compiling."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from epiroute.errors import InputError
from epiroute.text.languages import SHIPPED

if TYPE_CHECKING:
    from babel.messages import Catalog, Message

TEMPLATE = SHIPPED / "messages.pot"
PLACEHOLDER = re.compile(r"\{(\w+)\}")
MAX_FILE_BYTES = 10_000_000
_CONTEXT_END = "\x04"  # As in gettext's compiled files.


def read_po_file(path: Path) -> "Catalog":
    from babel.core import UnknownLocaleError
    from babel.messages.pofile import PoFileError, read_po

    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise ValueError(f"It is larger than {MAX_FILE_BYTES // 1_000_000} MB")
        return read_po(path.read_text(encoding="utf-8-sig").split("\n"), abort_invalid=True)
    except (OSError, ValueError, LookupError, PoFileError, UnknownLocaleError) as error:
        raise InputError(
            f"{path}: Mend this file, or remove it. It is not a gettext PO file in UTF-8. {error}."
        ) from None


@cache
def template() -> "Catalog":
    """Return every message in English, with the source files that use it."""
    return read_po_file(TEMPLATE)


def key_for(message: str, context: str | None = None) -> str:
    return f"{context}{_CONTEXT_END}{message}" if context else message


def key_of(message: "Message") -> str:
    return key_for(english_forms(message)[0], message.context)


def english_forms(message: "Message") -> tuple[str, ...]:
    return (message.id,) if isinstance(message.id, str) else tuple(message.id)


def translated_forms(message: "Message") -> tuple[str, ...]:
    """Return none if it is not translated, or if the translation is marked as doubtful."""
    forms = (message.string,) if isinstance(message.string, str) else tuple(message.string or ())
    return () if message.fuzzy or not any(forms) else forms


def placeholder_faults(message: "Message") -> Iterator[str]:
    """A plural's form may do without {count}, as in "this farm". It may lose no other placeholder."""
    wanted = {name for form in english_forms(message) for name in PLACEHOLDER.findall(form)}
    optional = {"count"} if message.pluralizable else set()
    forms = translated_forms(message)
    if not all(forms):
        yield "Fill in each of its plural forms."
        return
    needs_count = "count" in PLACEHOLDER.findall(english_forms(message)[-1])
    for number, form in enumerate(forms, 1):
        given = set(PLACEHOLDER.findall(form))
        lost = wanted - given - (set() if needs_count and number == len(forms) else optional)
        yield from (f"Put {{{name}}} into the translation." for name in sorted(lost))
        yield from (f"Take {{{name}}} out of the translation." for name in sorted(given - wanted - optional))
