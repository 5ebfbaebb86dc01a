"""The calls found in GPS logs, as rows for the record of calls."""

import codecs
import re
from pathlib import Path

from epiroute.errors import InputError, counted
from epiroute.export.tables.rows import DataTable, Row
from epiroute.export.tables.text import csv_bytes
from epiroute.tracing.tracks.results import TrackCheck

_COLUMNS = ("farm", "arrive", "leave", "vehicle", "trip", "kind", "outcome")
_LEAVE = re.compile(rb"(?<=:\d\d),[\d-]{10} \d\d:\d\d")


def calls_csv(check: TrackCheck, with_missed: bool) -> bytes:
    """A call at one of two farms gets no row, since a row would count as a visit to the wrong one.

    Where the record is silent, a planned call is presumed: it counts for exposure, and never as a visit.
    """
    rows: list[Row] = [
        (call.farm, call.arrive, call.leave, call.vehicle, call.trip, call.kind, "done")
        for call in check.calls
        if call.farm
    ]
    rows += [
        (finding.farms[0], finding.time, None, trip.vehicle, trip.trip, trip.kind, "missed")
        for trip in check.trips
        for finding in trip.findings
        if with_missed and finding.kind == "skipped-farm"
    ]
    return csv_bytes(DataTable("calls", "Calls", _COLUMNS, rows))


def refuse_overwriting(path: Path, content: bytes) -> None:
    """The file may be the only record of earlier calls. So it is replaced only if no row of it is lost."""
    try:
        lost = _calls_in(path.read_bytes()) - _calls_in(content) if path.is_file() else set()
    except OSError as error:
        raise InputError(
            f"{path}: Choose another name for --out. It cannot be read: {error.strerror}."
        ) from None
    if lost:
        raise InputError(
            f"{path}: Choose another name for --out, name the earlier logs too, or delete it. It exists, and "
            f"{counted(len(lost), 'row')} of it would be lost."
        )


def _calls_in(content: bytes) -> set[bytes]:
    """Without `leave`, which a longer log changes for a call that was still going on."""
    return {_LEAVE.sub(b"", line) for line in content.removeprefix(codecs.BOM_UTF8).splitlines() if line}
