"""Text as it was meant, without what spreadsheets and word processors add."""

import re
import unicodedata
from collections.abc import Sequence

from epiroute.folding import folded

FAULTY_ID = "?"  # Stands for an id whose fault has been noted, so that no second fault follows from it.
_INVISIBLE = re.compile(
    r"[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ufffe\uffff\ud800-\udfff]"
)
_GUARDED = re.compile(r"""="(.*)"|'([-+]?\d[\d./-]*)""")
_NOTHING = {
    *("#n/a", "#n/b", "#n/d", "#nv", "#na", "n/a", "n.a.", "na", "<na>", "nan", "nat", "(blank)"),
    *("null", "<null>", "(null)", "none", "nil", "\\n", "-", "--", "–", "—"),
}
_LONGEST_NOTHING = max(map(len, _NOTHING))
_SAMPLE = 1000
_NAMES = ("Na", "Nan", "Nat", "Nil")
_FORMULA_ERROR = re.compile(r"#(?:[A-ZÄÖÜ/0]+[!?]|#+)")
_PLAIN_NUMBER = re.compile(r"0*(\d+)(?:[.,]0+)?")


def tidy(cell: str) -> str:
    """Return the cell with single plain spaces, and without a spreadsheet's guard as in ="007"."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", " ".join(cell.split())))
    if " " in cell:
        cell = " ".join(cell.split())
    if cell.startswith(("=", "'")) and (guarded := _GUARDED.fullmatch(cell)):
        return guarded[1] if guarded[2] is None else guarded[2]
    return cell


def is_nothing(text: str) -> bool:
    """Whether it is one of the ways in which programs write an empty cell."""
    return not text or (text.lower() in _NOTHING and text not in _NAMES)


def are_plain(cells: Sequence[str]) -> bool:
    """Whether no cell needs tidying or stands for nothing; far quicker than asking each."""
    cells = list(set(cells)) if len(set(cells[:_SAMPLE])) < _SAMPLE / 2 else cells
    joined = f"|{'|'.join(cells)}|"
    return (
        joined.isprintable()
        and not any(mark in joined for mark in ("  ", "| ", " |", "|=", "|'"))
        and unicodedata.is_normalized("NFC", joined)
        and _NOTHING.isdisjoint(map(str.lower, [cell for cell in cells if len(cell) <= _LONGEST_NOTHING]))
    )


def check_result(text: str) -> None:
    if text.startswith("#") and _FORMULA_ERROR.fullmatch(text):
        raise ValueError("is a formula with no result. Open the sheet, mend the formula and save it.")


def word_key(text: str) -> str:
    """Return its letters and digits alone, in lower case and without accents."""
    return "".join(sign for sign in folded(text) if sign.isalnum())


def plain_words(text: str) -> str:
    """Return its words in lower case and without accents, with one space between them."""
    bare = "".join(s for s in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(s))
    return " ".join(re.findall(r"[^\W_]+", bare))


def value_key(text: str) -> str:
    """Return what two spellings of one code share: letter case is lost, and 007 and 7.0 are 7."""
    number = _PLAIN_NUMBER.fullmatch(text)
    return number[1] if number else text.casefold()


def read_id(text: str) -> str:
    if "+" in text and re.fullmatch(r"\d(?:[.,]\d+)?[eE]\+\d+", text):
        raise ValueError(
            "is an id that a spreadsheet has rounded. Export it again, with this column as text."
        )
    return text
