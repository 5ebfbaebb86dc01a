"""Settings that do the work of mending or deleting a row, since the user's file is never changed."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from epiroute.scenario.cells.text import tidy
from epiroute.scenario.cells.words import STATUS
from epiroute.scenario.read.layouts import POSITION_FORMS
from epiroute.scenario.read.mapped_table import filter_key
from epiroute.setup.draft import Edit
from epiroute.setup.previews import ReadSource
from epiroute.text import N_, _, ngettext
from epiroute.text.measures import listing

_MAX_ROWS_MENDED = 200
_DEGREES = re.compile(r"-?\d+([.,]\d+)?")
POSITION_FIELDS = tuple(chain(*POSITION_FORMS))


def leaving_out(source: ReadSource, indexes: Sequence[int]) -> tuple[str, Edit] | None:
    """Return the filter that drops these rows, under a label that names every row that it drops.

    It goes by their ids if it can, since those stay the same in a newer file.
    """
    table = source.notes.table
    if table is None:
        return None
    kept = range(len(table.raw.rows)) if table.kept is None else table.kept
    fewest: tuple[list[int], Edit] | None = None
    for header, place in _naming_columns(source):
        column = source.column(place)
        cells = list(dict.fromkeys(tidy(column[index]) for index in indexes))
        keys = set(map(filter_key, cells))
        dropped = [index for index in kept if filter_key(column[index]) in keys]
        if len(dropped) < len(fewest[0] if fewest else kept) or len(dropped) == len(indexes):
            fewest = dropped, Edit(key=("except", header), value=cells)
        if len(dropped) == len(indexes):
            break
    if fewest is None or (len(fewest[0]) == len(kept) and source.source.role in ("farms", "sites")):
        return None
    dropped, edit = fewest
    names = listing([source.row_name(index) for index in dropped[:5]])
    if more := len(dropped[5:]):
        names = ngettext("{rows} and {count} other row", "{rows} and {count} other rows", more, rows=names)
    if _has_zones(source, dropped):
        return _("Leave out {rows}, and plan without any zones for it", rows=names), edit
    return _("Leave out {rows}", rows=names), edit


def _naming_columns(source: ReadSource) -> Iterator[tuple[str, int]]:
    for field in ("reference", "id", "name"):
        if header := source.header(field):
            yield header, source.places[field]
    if source.notes.table is not None and source.notes.table.has_numbered_rows and "id" in source.places:
        yield "id", source.places["id"]
    for place, header in enumerate(source.headers):
        if header and source.headers.index(header) == place:
            yield header, place


def _has_zones(source: ReadSource, indexes: Sequence[int]) -> bool:
    table = source.notes.table
    if source.source.role == "cases":
        return True
    if table is None or "status" not in source.places:
        return False
    words = (table.translate("status", cell) for cell in source.cells("status", indexes))
    # A word that is not known may well mean infected.
    return any(word and STATUS.get(word) in ("infected", "culled", None) for word in words)


def undoing_slip(source: ReadSource, indexes: Sequence[int], slip: str) -> tuple[str, list[Edit]] | None:
    """Swap the coordinates of these rows, or turn the sign of the field that `slip` names."""
    table = source.notes.table
    pair = next((form for form in POSITION_FORMS[:2] if all(map(source.header, form))), None)
    if table is None or pair is None:
        return None
    first, second = pair
    if slip == "swapped" and len(indexes) > len(table) / 2:
        edits = [
            Edit(key=("columns", first), value=source.header(second)),
            Edit(key=("columns", second), value=source.header(first)),
        ]
        return _(
            "Swap the columns “{one}” and “{other}”", one=source.header(first), other=source.header(second)
        ), edits
    if len(indexes) > _MAX_ROWS_MENDED:
        return None
    if slip == "swapped":
        label = N_("Swap the coordinates in {rows}")
        mended = {first: source.cells(second, indexes), second: source.cells(first, indexes)}
    elif slip in pair and all(map(_DEGREES.fullmatch, cells := source.cells(slip, indexes))):
        label = N_("Change the sign in {rows}")
        mended = {slip: [cell[1:] if cell[0] == "-" else f"-{cell}" for cell in cells]}
    else:
        return None
    edits = []
    for field, meanings in mended.items():
        written = source.cells(field, indexes)
        pairs = set(zip(written, meanings, strict=True))
        keys = set(map(filter_key, written))
        # `values` goes by the cell, so it must not move another row that has the same one.
        alike = sum(filter_key(cell) in keys for cell in source.column(source.places[field]))
        if alike > len(indexes) or len(pairs) > len(keys):
            return None
        edits += [Edit(key=("values", field, cell), value=meaning) for cell, meaning in sorted(pairs)]
    return _(label, rows=listing([source.row_name(index) for index in indexes], 3)), edits
