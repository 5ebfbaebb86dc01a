"""Text as it is typed on a keyboard that lacks its letters."""

import unicodedata

# Letters that Unicode does not split into a plain letter and an accent. search.js has the same table.
PLAIN_LETTERS = {
    "ß": "ss", "æ": "ae", "œ": "oe", "þ": "th", "ð": "d", "đ": "d", "ħ": "h", "ı": "i", "ĸ": "k", "ł": "l",
    "ŋ": "n", "ø": "o", "ŧ": "t", "ə": "e", "ς": "σ", "’": "'", "‘": "'", "ʼ": "'", "–": "-", "·": "",
}  # fmt: skip
_TO_PLAIN = str.maketrans(PLAIN_LETTERS)


def folded(text: str) -> str:
    """Return it in lower case and without accents, so that "lukasz" finds "Łukasz"."""
    if text.isascii():
        return text.lower()
    signs = unicodedata.normalize("NFKD", text).casefold()
    return "".join(sign for sign in signs if not unicodedata.combining(sign)).translate(_TO_PLAIN)
