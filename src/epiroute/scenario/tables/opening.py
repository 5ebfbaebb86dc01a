"""Tells a file's format by its content, whatever it is called."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from epiroute.disk import scratch_folder
from epiroute.errors import InputError, listed
from epiroute.scenario.tables.decoding import Decoded, decode, warn_of_guess
from epiroute.scenario.tables.delimited import read_delimited
from epiroute.scenario.tables.json_layers import read_json_layer
from epiroute.scenario.tables.other_formats import known_xml, other_xml, xml_root
from epiroute.scenario.tables.staging import opened_archive, unpack
from epiroute.scenario.tables.table import HeaderScore, Part, RawTable

_MAX_TABLE_BYTES = 1_000_000_000
_MAX_MAP_BYTES = 20_000_000_000
_HEAD_BYTES = 4096
_LAYER_BY_START = {
    ".shp": re.compile(rb"\x00\x00\x27\x0a"),
    ".gpkg": re.compile(rb"SQLite format 3\x00.{52}GP", re.DOTALL),
    ".fgb": re.compile(rb"fgb.fgb", re.DOTALL),
    ".kml": re.compile(rb"(?:\xef\xbb\xbf)?\s*(?=<).*<(?:\w+:)?kml\b", re.DOTALL),
    ".gml": re.compile(rb"(?:\xef\xbb\xbf)?\s*<.*opengis\.net/gml", re.DOTALL),
}
_MEMBERS = (*_LAYER_BY_START, ".geojson", ".json", ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_NOT_READ = {
    b"SQLite format 3": 'Give it as url = "sqlite:///FILE" with a `query`. It is an SQLite database',
    b"%PDF": "Ask for the table as a workbook or as CSV. It is a PDF",
    b"\x1f\x8b": "Unpack it first. It is packed with gzip",
}


@dataclass(frozen=True)
class Wanted:
    """What the readers need to know. `only` picks the columns of a road map, which has no limit on rows."""

    score: HeaderScore
    encoding: str | None = None
    only: Callable[[list[str]], list[str]] | None = None


@contextmanager
def opened(path: Path, wanted: Wanted) -> Iterator[list[Part]]:
    """Yield a file's sheets or layers, which can be read while it is open."""
    try:
        with ExitStack() as stack:
            yield _Opener(wanted, stack).parts(path, path.name)
    except OSError as error:
        raise InputError(
            f"{path}: Close it in other programs, and check that you may read it. "
            f"It cannot be read: {error.strerror}."
        ) from None


@dataclass(frozen=True)
class _Opener:
    wanted: Wanted
    stack: ExitStack
    is_in_archive: bool = False

    def parts(self, path: Path, name: str) -> list[Part]:
        max_bytes = _MAX_MAP_BYTES if self.wanted.only else _MAX_TABLE_BYTES
        if path.stat().st_size > max_bytes:
            raise InputError(
                f"{name}: Export only the region concerned. It is over the limit of {max_bytes / 1e9:g} GB."
            )
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if head.startswith((_ZIP, _OLD_EXCEL)):
            archive = (
                self.stack.enter_context(opened_archive(path, name, max_bytes))
                if head.startswith(_ZIP)
                else None
            )
            if archive and {"xl/workbook.xml", "content.xml"}.isdisjoint(archive.namelist()):
                return self._members(archive, name)
            from epiroute.scenario.tables.workbook import workbook_parts

            return workbook_parts(path, name, archive, self.wanted.score)
        if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            head = head.decode("utf-16", "ignore").encode()
        if no_layer := known_xml(name, head.decode(errors="replace")):
            raise no_layer
        for ending, start in _LAYER_BY_START.items():
            if start.match(head):
                from epiroute.scenario.tables.layers import layer_parts

                return layer_parts(
                    path, name, ending, self._scratch(), self.wanted.encoding, self.wanted.only
                )
        if refusal := next((why for start, why in _NOT_READ.items() if head.startswith(start)), None):
            raise InputError(f"{name}: {refusal}.")
        return [Part("", partial(self._text, path, name))]

    def _scratch(self) -> Path:
        return self.stack.enter_context(scratch_folder())

    def _text(self, path: Path, name: str) -> RawTable:
        decoded = decode(path.read_bytes(), name, self.wanted.encoding)
        table = self._parse(path, name, decoded)
        table.warnings += warn_of_guess(name, decoded)
        return table

    def _parse(self, path: Path, name: str, decoded: Decoded) -> RawTable:
        start = decoded.text[:_HEAD_BYTES].lstrip()
        if re.match(r"\{|\[\s*\{", start) or (start and path.suffix.lower() in (".json", ".geojson")):
            return read_json_layer(name, decoded.text, limit_rows=not self.wanted.only)
        if re.match(r"(?i)<(?:!doctype html|html|table|meta|head|body|style|div)", start):
            from epiroute.scenario.tables.web_page import read_web_page

            return read_web_page(name, decoded.text, self.wanted.score)
        if re.match(r"(?i)<(?:\?xml|OGR|kml|!)", start) or (xml_root(start) and re.search("</|/>", start)):
            raise other_xml(name, start)
        return read_delimited(name, decoded, self.wanted.score)

    def _members(self, archive: ZipFile, name: str) -> list[Part]:
        members = [
            member
            for member in archive.namelist()
            if PurePosixPath(member).suffix.lower() in _MEMBERS
            and not re.search(r"(^|/)(\.[^./]|__MACOSX)", member)
        ]
        if self.is_in_archive or not members:
            raise InputError(
                f"{name}: Export it as CSV, XLSX or GeoPackage. It holds no table or layer that can be read."
            )

        def parts_of(member: str) -> list[Part]:
            return replace(self, is_in_archive=True).parts(
                unpack(archive, member, self._scratch()), f"{name}, {member}"
            )

        def only_table(member: str) -> RawTable:
            parts = [part for part in parts_of(member) if not part.hidden]
            if len(parts) != 1:
                raise InputError(
                    f"{name}, {member}: Unpack it first. It holds {listed([part.name for part in parts])}."
                )
            return parts[0].read()

        if len(members) == 1:
            return parts_of(members[0])
        stems = [PurePosixPath(member).stem for member in members]
        names = stems if len(set(stems)) == len(stems) else members
        return [
            Part(title, partial(only_table, member)) for title, member in zip(names, members, strict=True)
        ]
