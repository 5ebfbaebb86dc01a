"""Users' ids as file names that are safe and distinct on every system, and users' text fit to store."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

# A site's folder and a trip's file together stay far below Windows' 260 characters for a path.
_LONGEST = 48
_UNSAFE = re.compile(r"[^\w-]+")
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def file_names(ids: Iterable[str]) -> dict[str, str]:
    """Return a name for each id: itself where that is safe, else what is safe of it and "~" with a hash."""
    plain = {text: _plain(text) for text in ids}
    uses = Counter(name.upper().casefold() for name in plain.values())
    return {
        text: name
        if name == text and uses[name.upper().casefold()] == 1 and not _RESERVED_ON_WINDOWS.fullmatch(name)
        else f"{name}~{hashlib.sha256(text.encode(errors='surrogatepass')).hexdigest()[:10]}"
        for text, name in plain.items()
    }


def _plain(text: str) -> str:
    return _UNSAFE.sub("_", unicodedata.normalize("NFKC", text)).lstrip("-")[:_LONGEST] or "_"


def printable(text: str) -> str:
    """Return the text on one line, without the control characters that XML and PDF cannot hold."""
    if text.isascii() and text.isprintable():
        return text
    return _UNPRINTABLE.sub(" ", unicodedata.normalize("NFC", text))
