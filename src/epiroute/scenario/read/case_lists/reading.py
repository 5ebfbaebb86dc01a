"""A case list's rows as cases, also those that a filter drops."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, compress

from epiroute.errors import InputError, Notice, listed
from epiroute.scenario.cells.dates import is_like_date
from epiroute.scenario.cells.numbers import read_number
from epiroute.scenario.cells.text import FAULTY_ID, read_id, tidy, word_key
from epiroute.scenario.cells.words import STATUS
from epiroute.scenario.model.premises import Case, Farm
from epiroute.scenario.read.case_lists.status import (
    is_about_confirming,
    read_case_statuses,
    signs_of_a_case,
    warn_of_likely_cases,
)
from epiroute.scenario.read.case_lists.traits import (
    read_approximate,
    read_diseases,
    read_resolved,
    read_wildlife,
)
from epiroute.scenario.read.fields import read_case_dates
from epiroute.scenario.read.header_row import refuse_missing_header
from epiroute.scenario.read.layouts import POSITION_FORMS, find_header
from epiroute.scenario.read.lookup import Lookup
from epiroute.scenario.read.mapped_table import MappedTable, filter_key
from epiroute.scenario.read.positions import Placed, has_positions, read_positions
from epiroute.scenario.read.statuses import note_unmapped_results

_FARM_HEADER = re.compile(r"farm|holding|herd|premises|flock|regist|beslag|bedrijf|betrieb|exploit", re.I)
_MAX_REFERENCES_ADVISED = 10
_MAX_ROUNDING_M = 100_000


def read_cases(table: MappedTable, default_crs: str | None, farms: Sequence[Farm], source: int) -> list[Case]:
    """Return a case for each row of the table, in its order. `source` says which of the lists this is."""
    refuse_missing_header(table, {farm.id for farm in farms})
    register = Lookup([farm.id for farm in farms])
    _pass_over_own_ids(table)
    _find_confirmations(table)
    _note_unmapped_ids(table, farms)
    placed = read_positions(table, default_crs, required="id" not in table)
    kept = _with_filter_advice(table, _read_rows(table, placed, register, source))
    warn_of_likely_cases(table, kept)
    is_dated = map(is_like_date, table.cells("confirmed"))
    note_unmapped_results(table, [index for index, dated in enumerate(is_dated) if not dated])
    if not table.raw.rows:
        message = f"{table.name}: Check that this is the right file. It lists no case."
        table.warnings.append(Notice("no-cases", message))
    if table.kept is None:
        return kept
    others = table.dropped()
    dropped = _read_dropped(others, default_crs, register, source)
    if not kept and dropped:
        _name_dropped_rows(table, dropped)
    numbered = zip((*table.rows, *others.rows), (*kept, *dropped), strict=True)
    return [case for _, case in sorted(numbered, key=lambda pair: pair[0])]


def _read_rows(table: MappedTable, placed: Placed, register: Lookup, source: int) -> list[Case]:
    numbered = _counts_its_rows(table)
    ids = table.parse("id", table.cells("id"), read_id, "", FAULTY_ID)
    columns = {
        "farm": ids,
        "position": placed.certain_positions(),
        "status": read_case_statuses(table),
        "rounding_m": list(map(max, placed.rounding_m, table.read("rounding_m", _read_metres, 0))),
        "origin": table.origins(),
        **read_case_dates(table),
        "reference": table.cells("reference"),
        "disease": read_diseases(table),
        "wild": read_wildlife(table, [not numbered and register.find(id) is not None for id in ids]),
        "approximate": read_approximate(table),
        "resolved": read_resolved(table),
    }
    return [
        Case(**dict(zip(columns, row, strict=True)), numbered=numbered, source=source)
        for row in zip(*columns.values(), strict=True)
    ]


def _read_metres(text: str) -> float:
    if not 0 <= (metres := read_number(text, ".")) <= _MAX_ROUNDING_M:
        raise ValueError(f"is out of range. Give metres, from 0 to {_MAX_ROUNDING_M:,}.")
    return metres


def _read_dropped(table: MappedTable, default_crs: str | None, register: Lookup, source: int) -> list[Case]:
    """They are read only to be accounted for, so no fault in them counts."""
    placed = Placed([None] * len(table), [0] * len(table), [], None)
    with suppress(InputError):
        placed = read_positions(table, default_crs, required=False)
    positions = placed.sound_positions()
    signs = signs_of_a_case(table)
    results = [table.peek(place) for place in table.filter_cols()]
    cases = []
    for index, case in enumerate(_read_rows(table, placed, register, source)):
        if not signs[index] and any(STATUS.get(tidy(column[index])) == "cleared" for column in results):
            case = replace(case, status="cleared")
        cases.append(replace(case, position=positions[index], dropped_by=table.dropped_by(index)))
    return cases


def _name_dropped_rows(table: MappedTable, dropped: list[Case]) -> None:
    rows = listed([case.row_name for case in dropped])
    for index, warning in enumerate(table.warnings):
        if warning.code == "filtered-out":
            table.warnings[index] = replace(warning, message=f"{warning.message} No zones for row {rows}.")
            return


def _with_filter_advice(table: MappedTable, cases: list[Case]) -> list[Case]:
    """Give each row that a message may offer to leave out a cell by which `except` drops it."""
    names = {field: table.peek(table.field_cols[field]) for field in ("reference", "id") if field in table}
    needed = {case.farm for case in cases if case.position or not case.resolved}
    placed = {case.farm for case in cases if case.position}
    advised = []
    for index, case in enumerate(cases):
        shares_its_id = case.farm in (needed if case.resolved else placed)
        field = "reference" if case.reference and (case.position or shares_its_id) else "id"
        if (case.farm or field == "reference") and (case.resolved or not case.position):
            case = replace(case, filter_by=(table.header(field), tidy(names[field][index])))
        advised.append(case)
    for index, filter_by in _cells_of_unplaced(table, cases):
        advised[index] = replace(cases[index], filter_by=filter_by)
    return advised


def _cells_of_unplaced(table: MappedTable, cases: list[Case]) -> Iterator[tuple[int, tuple[str, str]]]:
    """For each row with no id or position, yield a header and a cell that no sound row has."""
    is_sound = [bool(case.farm or case.position) for case in cases]
    if all(is_sound):
        return
    unplaced = Counter(case.disease for case, sound in zip(cases, is_sound, strict=True) if not sound)
    fields = ("reference", *chain(*POSITION_FORMS))
    places = [
        *(table.field_cols[field] for field in fields if field in table),
        *range(len(table.raw.headers)),
    ]
    columns = {place: table.peek(place) for place in places if table.headers[place]}
    of_sound_rows = {
        place: set(map(filter_key, set(compress(cells, is_sound)))) for place, cells in columns.items()
    }
    for index in (index for index, sound in enumerate(is_sound) if not sound):
        for place, column in columns.items():
            if (
                place == table.field_cols.get("reference")
                and unplaced[cases[index].disease] > _MAX_REFERENCES_ADVISED
            ):
                continue
            if (key := filter_key(column[index])) not in of_sound_rows[place]:
                yield index, (table.headers[place], tidy(column[index]) if key else "")
                break


def _has_plain_id(table: MappedTable) -> bool:
    return "id" not in table.reading.columns and word_key(table.header("id")) == "id"


def _counts_its_rows(table: MappedTable) -> bool:
    """Whether a column headed just ID runs 1, 2, 3 … through the whole table."""
    if not _has_plain_id(table):
        return False
    keys = set(map(filter_key, table.raw.columns[table.field_cols["id"]]))
    return keys == set(map(str, range(1, len(table.raw.rows) + 1)))


def _find_confirmations(table: MappedTable) -> None:
    """Take a column of dates for the days of confirmation, if its header speaks of confirming at all."""
    if "confirmed" in table or "confirmed" in table.reading.columns:
        return
    for place in table.unused_cols():
        if is_about_confirming(table.headers[place]) and any(map(is_like_date, table.raw.columns[place])):
            table.field_cols["confirmed"] = place
            return


def _pass_over_own_ids(table: MappedTable) -> None:
    """The older export of EMPRES-i heads its events' numbers Id."""
    is_empres = all(find_header(table.headers, each) for each in ("localityQuality", "reportingDate"))
    if table.has_numbered_rows or (is_empres and _has_plain_id(table)):
        own = table.field_cols.pop("id")
        table.field_cols.setdefault("reference", own)


def _note_unmapped_ids(table: MappedTable, farms: Sequence[Farm]) -> None:
    """Look for the farms' ids under a header that is not known."""
    if "id" in table.reading.columns or ("id" in table and not _has_plain_id(table)):
        return
    is_placed = has_positions(table)
    place = _column_of_ids(table, farms)
    if place is None:
        # A short list of nothing but 1 and 2 is more likely farms than a numbering.
        may_be_numbering = len(table) > 2 or bool(table.unused_cols())
        if not is_placed and may_be_numbering and _counts_its_rows(table):
            message = (
                f"{table.name}: If 1, 2, 3 … are the cases' own numbers, name the column with the "
                f"farms' ids: {table.layout.set_columns(id='HEADER')}. They were taken for farms' ids."
            )
            table.warnings.append(Notice("doubtful-id", message))
        return
    header = table.headers[place]
    message = (
        f"{table.name}: To match the cases to farms, {table.layout.set_columns(id=header)}. "
        f'The column "{header}" holds ids of the register, but was not read.'
    )
    if is_placed and "id" not in table:
        table.warnings.append(Notice("unread-column", message))
        return
    table.problems.append(message)
    table.field_cols["id"] = place  # To find the faults that would come next.


def _column_of_ids(table: MappedTable, farms: Sequence[Farm]) -> int | None:
    taken = set(table.field_cols.values()) - {table.field_cols.get("reference")}
    places = [place for place, header in enumerate(table.headers) if header and place not in taken]
    if not places or not farms:
        return None
    lookup = Lookup([farm.id for farm in farms])

    def share_of_farms(place: int) -> float:
        cells = set(map(tidy, table.peek(place))) - {""}
        return sum(lookup.find(cell) is not None for cell in cells) / max(1, len(cells))

    to_beat = 0.5
    if "id" in table and not _counts_its_rows(table):
        to_beat = max(to_beat, share_of_farms(table.field_cols["id"]))
    found = []
    for place in places:
        header = table.headers[place]
        # Any column of counts has the numbers that some farms go by.
        is_told = bool(_FARM_HEADER.search(header)) and not re.search("size|count|animals", header, re.I)
        is_numbers = all(tidy(cell).isdecimal() for cell in table.peek(place) if cell)
        if is_told or not is_numbers:
            found.append((share_of_farms(place), is_told, -place))
    best = max(found, default=None)
    return -best[2] if best and best[0] > to_beat else None
