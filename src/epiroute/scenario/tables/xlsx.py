"""What calamine does not tell about an XLSX sheet: its extent, padded numbers, and cells with no result."""

import re
from collections.abc import Iterator
from html import unescape
from zipfile import ZipFile

from epiroute.errors import InputError
from epiroute.scenario.tables.grid import MAX_TITLE_ROWS
from epiroute.scenario.tables.table import MAX_ROWS, too_many_rows

NO_RESULT = "#UNCALCULATED!"
_MAX_CELLS = 60_000_000
_CELL = rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"'
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^>]*t="str")[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def _elements(archive: ZipFile, member: str, tag: str, inside: str = "") -> list[dict[str, str]]:
    from xml.etree import ElementTree

    try:
        root = ElementTree.fromstring(archive.read(member))
    except (KeyError, ElementTree.ParseError):
        return []
    found = root.iterfind(f".//{{*}}{inside}/{{*}}{tag}" if inside else f".//{{*}}{tag}")
    return [{key.rpartition("}")[2]: value for key, value in each.attrib.items()} for each in found]


def sheet_markup(archive: ZipFile, title: str, name: str) -> bytes:
    """Return a sheet's XML; nothing for a workbook that is not XLSX."""
    if "content.xml" in archive.namelist():
        return b""
    links = {
        each.get("Id"): each for each in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    members = {member.lower(): member for member in archive.namelist()}
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        target = links.get(sheet.get("id"), {}).get("Target", "").lstrip("/").removeprefix("xl/")
        if sheet.get("name") == title and (member := members.get(f"xl/{target}".lower())):
            return archive.read(member)
    raise InputError(f"{name}: Save it again as .xlsx. It is not laid out as a workbook should be.")


def check_extent(markup: bytes, name: str) -> None:
    """Refuse a sheet with a cell so far out that the grid up to it would not fit in memory."""
    filled = rb"""["'][^>/]*>"""
    for far in re.finditer(rb"""r=["'][A-Za-z]+(\d{7,})""" + filled, markup):
        if len(far[1]) > 7 or int(far[1]) > MAX_ROWS + MAX_TITLE_ROWS:
            raise too_many_rows(name)
    wide = set(re.findall(rb"""r=["']([A-Za-z]{2,})\d+""" + filled, markup))
    width = max((_column(letters[:5]) + 1 for letters in wide), default=0)
    if width * MAX_ROWS > _MAX_CELLS:
        height = max(map(int, re.findall(rb"""r=["'][A-Za-z]+(\d+)""" + filled, markup)))
        if width * height > _MAX_CELLS:
            raise InputError(
                f"{name}: Delete stray cells, and the columns that are not needed. It spans {height:,} rows "
                f"and {width:,} columns; the limit is {_MAX_CELLS:,} cells."
            )


def show_as_excel_does(grid: list[list[str]], archive: ZipFile, markup: bytes) -> None:
    """Put 007 for a 7 that is formatted so, and a mark in each cell that calamine leaves empty by mistake."""
    for row, column, digits in _padded(archive, markup):
        if row < len(grid) and column < len(grid[row]) and grid[row][column].isdecimal():
            grid[row][column] = grid[row][column].zfill(digits)
    faults = _ERROR.findall(markup) if b't="e"' in markup else []
    if b"<f" in markup:
        faults += [(*cell, NO_RESULT.encode()) for cell in _UNCALCULATED.findall(markup)]
    for letters, number, text in faults:
        row = int(number) - 1
        column = _column(letters)
        if 0 <= row < len(grid):
            grid[row] += [""] * (column + 1 - len(grid[row]))
            grid[row][column] = unescape(text.decode(errors="replace"))


def _padded(archive: ZipFile, markup: bytes) -> Iterator[tuple[int, int, int]]:
    formats = _elements(archive, "xl/styles.xml", "numFmt")
    digits = {
        f.get("numFmtId"): len(f["formatCode"])
        for f in formats
        if re.fullmatch("00+", f.get("formatCode", ""))
    }
    styles = _elements(archive, "xl/styles.xml", "xf", inside="cellXfs") if digits else []
    by_style = {
        b"%d" % n: digits[style.get("numFmtId")]
        for n, style in enumerate(styles)
        if style.get("numFmtId") in digits
    }
    if by_style:
        for letters, number, style in re.findall(_CELL + rb'(?![^>]*t="(?:s|inl))[^>]* s="(\d+)"', markup):
            if style in by_style:
                yield int(number) - 1, _column(letters), by_style[style]


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
