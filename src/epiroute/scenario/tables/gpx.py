"""The track points of a GPX file, as a table.

Expat streams the file. GDAL's driver drops a point with no latitude, and a time with no Z, without a word.
"""

import re
from pathlib import Path
from xml.parsers import expat

from epiroute.errors import InputError
from epiroute.scenario.tables.decoding import decode
from epiroute.scenario.tables.table import MAX_ROWS, RawTable, too_many_rows

_HEAD_BYTES = 8192
_MAX_BYTES = 1_000_000_000
_ROOT = re.compile(rb"\W*<(?:.*?<)??(?:[\w.-]+:)?gpx[\s>]", re.DOTALL)
_POINT_DEPTH = 4  # gpx, trk, trkseg, trkpt


def is_gpx(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_ROOT.match(file.read(_HEAD_BYTES).replace(b"\0", b"")))


def read_gpx(path: Path, encoding: str | None = None) -> RawTable:
    """Return the columns vehicle (the track's name), time, lon and lat. A row's number is its line."""
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path.name}: Export fewer days. It is over the limit of 1 GB.")
    reader = _Reader(path.name)
    try:
        reader.parser.Parse(decode(path.read_bytes(), path.name, encoding).text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{path.name}: Export it again. It is cut short or damaged ({error}).") from None
    if not reader.lines:
        raise InputError(
            f"{path.name}: Export the recorded track. The file has no track points; waypoints and routes do "
            "not say where a vehicle was."
        )
    columns = [reader.names, reader.times, reader.lons, reader.lats]
    return RawTable(path.name, ["vehicle", "time", "lon", "lat"], [*columns], reader.lines)


class _Reader:
    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.names: list[str] = []
        self.times: list[str] = []
        self.lons: list[str] = []
        self.lats: list[str] = []
        self.lines: list[int] = []
        self._open: list[str] = []
        self._text: list[str] = []
        self._track_name = ""
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        # Only a document type can declare entities, or point to other files.
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(f"{self.file_name}: Remove the <!DOCTYPE …>, or export it again. GPX has none.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._open.append(tag)
        self._text.clear()
        if tag == "trkpt" and len(self._open) == _POINT_DEPTH:
            if len(self.lines) == MAX_ROWS:
                raise too_many_rows(self.file_name)
            self.lines.append(self.parser.CurrentLineNumber)
            self.lons.append(attributes.get("lon", ""))
            self.lats.append(attributes.get("lat", ""))
            self.times.append("")

    def _end(self, _: str) -> None:
        tag = self._open.pop()
        if tag == "time":
            if len(self._open) == _POINT_DEPTH and self._open[-1] == "trkpt":
                self.times[-1] = "".join(self._text)
        elif tag == "name" and self._open[1:] == ["trk"]:
            self._track_name = "".join(self._text)
        elif len(self._open) == 1:
            self.names += [self._track_name] * (len(self.lines) - len(self.names))
            self._track_name = ""
