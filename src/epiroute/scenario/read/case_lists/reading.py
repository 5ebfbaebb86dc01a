"""A case list's rows as cases, also those that a filter drops."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, compress

from epiroute.errors import InputError, Notice, listed
from epiroute.scenario.cells.dates import is_like_date
from epiroute.scenario.cells.text import FAULTY_ID, read_id, tidy, word_key
from epiroute.scenario.cells.words import STATUS
from epiroute.scenario.model.premises import Case, Farm
from epiroute.scenario.read.case_lists.status import read_case_statuses
from epiroute.scenario.read.case_lists.traits import (
    read_approximate,
    read_diseases,
    read_resolved,
    read_wildlife,
)
from epiroute.scenario.read.fields import read_confirmations
from epiroute.scenario.read.layouts import POSITION_FORMS, find_header
from epiroute.scenario.read.lookup import Lookup
from epiroute.scenario.read.positions import Placed, has_positions, read_positions
from epiroute.scenario.read.records import Records, filter_key
from epiroute.scenario.read.statuses import note_overlooked_results

_FARM_HEADER = re.compile(r"farm|holding|herd|premises|flock|regist|beslag|bedrijf|betrieb|exploit", re.I)
_MAX_REFERENCES_ADVISED = 10


def read_cases(records: Records, default_crs: str | None, farms: Sequence[Farm], source: int) -> list[Case]:
    """Return a case for each row of the table, in its order. `source` says which of the lists this is."""
    _pass_over_own_ids(records)
    _note_overlooked_ids(records, farms)
    placed = read_positions(records, default_crs, required="id" not in records)
    kept = _with_filter_advice(records, _read_rows(records, placed, source))
    is_dated = map(is_like_date, records.cells("confirmed"))
    note_overlooked_results(records, [index for index, dated in enumerate(is_dated) if not dated])
    if not records.table.rows:
        message = f"{records.table.name}: Check that this is the right file. It lists no case."
        records.warnings.append(Notice("no-cases", message))
    if records.kept is None:
        return kept
    others = records.dropped()
    dropped = _read_dropped(others, default_crs, source)
    if not kept and dropped:
        _name_dropped_rows(records, dropped)
    numbered = zip((*records.rows, *others.rows), (*kept, *dropped), strict=True)
    return [case for _, case in sorted(numbered, key=lambda pair: pair[0])]


def _read_rows(records: Records, placed: Placed, source: int) -> list[Case]:
    ids = records.parse("id", records.cells("id"), read_id, "", FAULTY_ID)
    columns = {
        "farm": ids,
        "position": placed.certain_positions(),
        "status": read_case_statuses(records),
        "rounding_m": placed.rounding_m,
        "origin": records.origins(),
        "confirmed": read_confirmations(records),
        "reference": records.cells("reference"),
        "disease": read_diseases(records),
        "wild": read_wildlife(records, ids),
        "approximate": read_approximate(records),
        "resolved": read_resolved(records),
    }
    numbered = _counts_its_rows(records)
    return [
        Case(**dict(zip(columns, row, strict=True)), numbered=numbered, source=source)
        for row in zip(*columns.values(), strict=True)
    ]


def _read_dropped(records: Records, default_crs: str | None, source: int) -> list[Case]:
    """They are read only to be accounted for, so no fault in them counts."""
    placed = Placed([None] * len(records), [0] * len(records), [], None)
    with suppress(InputError):
        placed = read_positions(records, default_crs, required=False)
    positions = placed.sound_positions()
    is_dated = list(map(is_like_date, records.cells("confirmed")))
    results = [records.peek(place) for place in records.filter_places()]
    cases = []
    for index, case in enumerate(_read_rows(records, placed, source)):
        if not is_dated[index] and any(STATUS.get(tidy(column[index])) == "cleared" for column in results):
            case = replace(case, status="cleared")
        cases.append(replace(case, position=positions[index], dropped_by=records.dropped_by(index)))
    return cases


def _name_dropped_rows(records: Records, dropped: list[Case]) -> None:
    rows = listed([case.row_name for case in dropped])
    for index, warning in enumerate(records.warnings):
        if warning.code == "filtered-out":
            records.warnings[index] = replace(warning, message=f"{warning.message} No zones for row {rows}.")
            return


def _with_filter_advice(records: Records, cases: list[Case]) -> list[Case]:
    """Give each row that a message may offer to leave out a cell by which `except` drops it."""
    names = {field: records.peek(records.place[field]) for field in ("reference", "id") if field in records}
    advised = []
    for index, case in enumerate(cases):
        field = "reference" if case.reference and case.position else "id"
        if (case.farm or field == "reference") and (case.resolved or not case.position):
            case = replace(case, filter_by=(records.header(field), tidy(names[field][index])))
        advised.append(case)
    for index, filter_by in _cells_of_unplaced(records, cases):
        advised[index] = replace(cases[index], filter_by=filter_by)
    return advised


def _cells_of_unplaced(records: Records, cases: list[Case]) -> Iterator[tuple[int, tuple[str, str]]]:
    """For each row with no id or position, yield a header and a cell that no sound row has."""
    is_sound = [bool(case.farm or case.position) for case in cases]
    if all(is_sound):
        return
    unplaced = Counter(case.disease for case, sound in zip(cases, is_sound, strict=True) if not sound)
    fields = ("reference", *chain(*POSITION_FORMS))
    places = [
        *(records.place[field] for field in fields if field in records),
        *range(len(records.table.headers)),
    ]
    columns = {place: records.peek(place) for place in places if records.headers[place]}
    of_sound_rows = {
        place: set(map(filter_key, set(compress(cells, is_sound)))) for place, cells in columns.items()
    }
    for index in (index for index, sound in enumerate(is_sound) if not sound):
        for place, column in columns.items():
            if (
                place == records.place.get("reference")
                and unplaced[cases[index].disease] > _MAX_REFERENCES_ADVISED
            ):
                continue
            if (key := filter_key(column[index])) not in of_sound_rows[place]:
                yield index, (records.headers[place], tidy(column[index]) if key else "")
                break


def _has_plain_id(records: Records) -> bool:
    return "id" not in records.reading.columns and word_key(records.header("id")) == "id"


def _counts_its_rows(records: Records) -> bool:
    """Whether a column headed just ID runs 1, 2, 3 … through the whole table."""
    if not _has_plain_id(records):
        return False
    keys = set(map(filter_key, records.table.columns[records.place["id"]]))
    return keys == set(map(str, range(1, len(records.table.rows) + 1)))


def _pass_over_own_ids(records: Records) -> None:
    """The older export of EMPRES-i heads its events' numbers Id."""
    is_empres = all(find_header(records.headers, each) for each in ("localityQuality", "reportingDate"))
    if records.has_numbered_rows or (is_empres and _has_plain_id(records)):
        own = records.place.pop("id")
        records.place.setdefault("reference", own)


def _note_overlooked_ids(records: Records, farms: Sequence[Farm]) -> None:
    """Look for the farms' ids under a header that is not known."""
    if "id" in records.reading.columns or ("id" in records and not _has_plain_id(records)):
        return
    is_placed = has_positions(records)
    place = _column_of_ids(records, farms)
    if place is None:
        if not is_placed and len(records) > 2 and _counts_its_rows(records):
            message = (
                f"{records.table.name}: If 1, 2, 3 … are the cases' own numbers, name the column with the "
                f"farms' ids: {records.layout.set_columns(id='HEADER')}. They were taken for farms' ids."
            )
            records.warnings.append(Notice("doubtful-id", message))
        return
    header = records.headers[place]
    message = (
        f"{records.table.name}: To match the cases to farms, {records.layout.set_columns(id=header)}. "
        f'The column "{header}" holds ids of the register, but was not read.'
    )
    if is_placed and "id" not in records:
        records.warnings.append(Notice("unread-column", message))
        return
    records.problems.append(message)
    records.place["id"] = place  # To find the faults that would come next.


def _column_of_ids(records: Records, farms: Sequence[Farm]) -> int | None:
    taken = set(records.place.values()) - {records.place.get("reference")}
    places = [place for place, header in enumerate(records.headers) if header and place not in taken]
    if not places or not farms:
        return None
    lookup = Lookup([farm.id for farm in farms])

    def share_of_farms(place: int) -> float:
        cells = set(map(tidy, records.peek(place))) - {""}
        return sum(lookup.find(cell) is not None for cell in cells) / max(1, len(cells))

    to_beat = 0.5
    if "id" in records and not _counts_its_rows(records):
        to_beat = max(to_beat, share_of_farms(records.place["id"]))
    found = []
    for place in places:
        header = records.headers[place]
        # Any column of counts has the numbers that some farms go by.
        is_told = bool(_FARM_HEADER.search(header)) and not re.search("size|count|animals", header, re.I)
        is_numbers = all(tidy(cell).isdecimal() for cell in records.peek(place) if cell)
        if is_told or not is_numbers:
            found.append((share_of_farms(place), is_told, -place))
    best = max(found, default=None)
    return -best[2] if best and best[0] > to_beat else None
