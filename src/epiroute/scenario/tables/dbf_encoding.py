"""The encoding of a Shapefile's text. Its .cpg file is often missing, vague or wrong."""

import codecs
import re
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from epiroute.errors import Notice
from epiroute.scenario.tables.decoding import Decoded, guess_code_page, looks_western, warn_of_guess

_SAMPLE_CELLS = 20_000
_BLOCK_BYTES = 32  # The header, and each field's description.
_LANGUAGE_BYTE = 29
# Nothing; Windows 1252, which programs write by default; and "that of the writer's machine".
_VAGUE_LANGUAGES = {0: None, 3: "cp1252", 0x57: None}
_WESTERN = ("cp1252", "iso8859-1", "iso8859-15")


class DbfEncoding(NamedTuple):
    """With no `codec`, GDAL's own reading is right."""

    codec: str | None
    warnings: tuple[Notice, ...] = ()


def dbf_encoding(shapefile: Path, name: str, chosen: str | None) -> DbfEncoding:
    """The user's setting goes first, unless the text is UTF-8 and the files name no other encoding."""
    language, cells = _sample(shapefile.with_suffix(".dbf"))
    if not cells:
        return DbfEncoding("ascii")
    cpg = shapefile.with_suffix(".cpg")
    stated = _code_page(cpg.read_bytes()) if cpg.exists() else None
    sample = b"\n".join(cells)
    # Not all: a writer cuts a long text at a byte, which may be in the middle of a letter.
    is_utf8 = sum(map(_is_utf8, cells)) > len(cells) / 2
    if is_utf8 and stated in (None, "utf-8"):
        return DbfEncoding("utf-8")
    if chosen:
        return DbfEncoding(chosen)
    if not cpg.exists():
        if language not in _VAGUE_LANGUAGES:
            return DbfEncoding(None)
        stated = _VAGUE_LANGUAGES[language]
    if is_utf8:
        return _guessed(name, sample, "utf-8")
    if stated in (None, "utf-8"):
        return _guessed(name, sample, guess_code_page(sample))
    if stated in _WESTERN and not looks_western(sample):
        return _guessed(name, sample, guess_code_page(sample))
    return DbfEncoding(stated)


def _guessed(name: str, sample: bytes, codec: str) -> DbfEncoding:
    decoded = Decoded(sample.decode(codec, "replace"), codec, is_guess=True)
    return DbfEncoding(codec, tuple(warn_of_guess(name, decoded)))


def _code_page(cpg: bytes) -> str | None:
    """Read such spellings as "ANSI 1250", "OEM 852", "88592" and "UTF8". "System" names none."""
    text = cpg[:100].replace(b"\0", b"").decode("ascii", "ignore").strip()
    if part := re.fullmatch(r"(?i)(?:ISO)?[ _-]?(?:8859[ _-]?|2859)(\d+)", text):
        text = f"iso8859-{part[1]}"
    elif page := re.fullmatch(r"(?i)(?:ANSI|OEM|CP|Windows|Win|IBM)?[ _-]?(\d+)", text):
        text = f"cp{page[1]}"
    elif text.upper() in ("ANSI", "OEM"):  # Python on Windows would take that of this machine.
        return None
    try:
        if b"a".decode(text, "replace") == "a" and (codec := codecs.lookup(text).name) != "ascii":
            return codec
    except (LookupError, ValueError):
        pass
    return None


def _is_utf8(cell: bytes) -> bool:
    try:
        cell.decode()
    except UnicodeDecodeError:
        return False
    return True


def _sample(dbf: Path) -> tuple[int, list[bytes]]:
    """Return the header's code for the language, and the first headers and cells that are not ASCII."""
    with dbf.open("rb") as file:
        head = file.read(_BLOCK_BYTES).ljust(_BLOCK_BYTES, b"\0")
        header_bytes = int.from_bytes(head[8:10], "little")
        record_bytes = int.from_bytes(head[10:12], "little")
        fields = [file.read(_BLOCK_BYTES) for _ in range(header_bytes // _BLOCK_BYTES - 1)]
        fields = [field for field in fields if len(field) == _BLOCK_BYTES]
        spans = list(pairwise(accumulate((field[16] for field in fields), initial=1)))
        cells = [name for field in fields if not (name := field[:11].partition(b"\0")[0]).isascii()]
        file.seek(header_bytes)
        while len(cells) < _SAMPLE_CELLS and (record := file.read(record_bytes)):
            if not record.isascii():
                cells += [cell for start, end in spans if not (cell := record[start:end].strip()).isascii()]
    return head[_LANGUAGE_BYTE], cells
