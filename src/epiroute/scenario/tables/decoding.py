"""Bytes to text, whichever way they were saved."""

import codecs
import re
from typing import NamedTuple

from epiroute.errors import InputError, Notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_CODE_PAGES = (
    *(_WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman"),
    *("cp1255", "cp1256", "cp932", "cp949", "gb18030", "cp950", "cp874"),
)
_SAMPLE_BYTES = 200_000
_STRAY = re.compile("[\udc80-\udcff]+")
_LATIN_LETTER = re.compile("[a-zA-Z][À-ž]|[À-ž][a-z]")
# Western text has its accented letters one or two at a time, and no other signs inside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[a-zA-Z][\x80-\x9f¡-©«-¯±³µ¶¸¹»-¿ƒ†‡ˆ‰‚„‹›˜™×÷Ÿ”][a-z]|[a-z][À-ÖØ-ÞŠŽŒ][a-z]|\ufffd"
)
_SIGN = r"(?:[^\w\x00-\x7f\xa0‘’“”–—°«»]|[¹²³¼½¾])"
_OTHER_SCRIPT = r"[\u0370-\u1dff\u2e80-\uffff]"
_ODD_IN_A_WORD = rf"\w{_SIGN}|{_SIGN}\w|[a-z](?:[À-Þ]|{_OTHER_SCRIPT})|{_OTHER_SCRIPT}[a-z]|\ufffd"


class Decoded(NamedTuple):
    text: str
    encoding: str
    is_guess: bool = False


def decode(content: bytes, name: str, code_page: str | None = None) -> Decoded:
    """Return the text. What the bytes themselves prove goes before `code_page`."""
    decoded = _decode(content, name, code_page)
    # Joined files have a mark at each seam, and some exports end in padding or DOS's end of file.
    text = decoded.text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(
            f"{name}: Export it as CSV. It holds zero bytes, so it is damaged, or a kind of file that is "
            "not read."
        )
    return decoded._replace(text=text)


def warn_of_guess(name: str, decoded: Decoded) -> list[Notice]:
    # A letter that is read in the wrong code page may come out as a sign.
    letter = decoded.is_guess and re.search(
        r"[^\x00-\x7f\W]|(?<=[a-z])[^\x00-\xa0’–—](?=[a-z])", decoded.text
    )
    if not letter:
        return []
    before = re.split(r"\W", decoded.text[max(0, letter.start() - 20) : letter.start()])[-1]
    word = before + letter[0] + re.split(r"\W", decoded.text[letter.end() : letter.end() + 20])[0]
    message = (
        f'{name}: If "{word}" looks wrong, set its `encoding`, or save it as UTF-8. '
        f"Its encoding had to be guessed, and it was read as {decoded.encoding}."
    )
    return [Notice("guessed-encoding", message)]


def _decode(content: bytes, name: str, code_page: str | None) -> Decoded:
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    unicode = marked or _unmarked_utf16(content) or "utf-8"
    try:
        return Decoded(content.decode(unicode), unicode)
    except UnicodeDecodeError:
        if unicode != "utf-8":
            raise InputError(f"{name}: Save it again. It is damaged or cut off ({unicode} text).") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    # Rows pasted from another export leave a few stray bytes in what is otherwise UTF-8.
    in_part = content.decode(errors="surrogateescape")
    if len(_LATIN_LETTER.findall(in_part)) > len(_STRAY.findall(in_part)) / 4:
        encoding = code_page or _WESTERN
        text = _STRAY.sub(
            lambda run: run[0].encode(errors="surrogateescape").decode(encoding, "replace"), in_part
        )
        return Decoded(text, f"utf-8 and {encoding}", is_guess=not code_page)
    encoding = code_page or guess_code_page(content)
    return Decoded(content.decode(encoding, "replace"), encoding, is_guess=not code_page)


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return None


def looks_western(content: bytes) -> bool:
    return not _NOT_WESTERN.search(content.decode(_WESTERN, "replace"))


def guess_code_page(content: bytes) -> str:
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    if looks_western(sample):
        return _WESTERN
    from charset_normalizer import from_bytes

    # Its statistics need long texts, so first rule out the code pages that make nonsense of the words.
    oddities = {name: len(re.findall(_ODD_IN_A_WORD, sample.decode(name, "replace"))) for name in _CODE_PAGES}
    likely = [name for name, count in oddities.items() if count == min(oddities.values())]
    best = from_bytes(b" ".join(re.findall(rb"[A-Za-z\x80-\xff]{2,}", sample)), cp_isolation=likely).best()
    return best.encoding if best else likely[0]
