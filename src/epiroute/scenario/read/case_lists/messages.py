"""Errors and warnings that name several rows of a case list at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from epiroute.errors import Notice, counted, listed
from epiroute.scenario.cells.disease_names import diseases_named
from epiroute.scenario.model.premises import Case, CaseRow
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.read.case_lists.relevance import Relevance
from epiroute.scenario.read.layouts import CASES
from epiroute.scenario.read.ledger import about

_MAX_DISEASES_NAMED = 5
_NO_PLACE = "The row has neither a farm's id nor a position."


def unplaced_problems(unplaced: Sequence[tuple[Case, str]]) -> Iterator[str]:
    """Each case comes with its own fault, or with none if it has neither an id nor a position."""
    groups = defaultdict(list)
    for case, fault in unplaced:
        groups[case.source, case.filter_by[:1], fault].append(case)
    for (_, header, fault), cases in groups.items():
        remedy = "Correct the id, or give the case a position." if fault else "Give the case a position."
        if header:
            cells = list(dict.fromkeys(case.filter_by[1] for case in cases))
            remedy += f" To plan without its zones, {CASES.set_except(header[0], cells)}."
        yield f"{_where(cases)}: {remedy} {fault or _NO_PLACE}"


def warnings_about(rows: Sequence[CaseRow], wanted: Relevance, settings: Settings) -> Iterator[Notice]:
    for _, grouped in groupby(rows, lambda row: row.case.source):
        of_list = list(grouped)
        used = [row for row in of_list if row.outcome == "used"]
        yield from _filtered_out([row.case for row in of_list], wanted)
        yield from _other_diseases(of_list, settings)
        yield from _unknown_diseases(used, settings)
        yield from _approximate([row.case for row in used if row.case.approximate and not row.farms])
        yield from _resolved([row for row in used if _is_resolved_but_not_lifted(row.case)])


def _filtered_out(cases: list[Case], wanted: Relevance) -> Iterator[Notice]:
    if all(case.dropped_by for case in cases):
        return  # A filter that keeps nothing was reported when the list was read.
    for setting in ("where", "except"):
        dropped = [c for c in cases if c.dropped_by == setting and c.status != "cleared" and wanted.covers(c)]
        if dropped:
            message = (
                f"{_where(dropped)}: Check that `{setting}` is meant to drop these. It leaves "
                f"{counted(len(dropped), 'row that looks like a case', 'rows that look like cases')} "
                "without zones."
            )
            yield Notice("filtered-out", message, tuple(dict.fromkeys(c.farm for c in dropped if c.farm)))


def _other_diseases(rows: list[CaseRow], settings: Settings) -> Iterator[Notice]:
    if not (others := [row.case for row in rows if row.outcome == "another disease"]):
        return
    names = listed(list(dict.fromkeys(f'"{case.disease[:80]}"' for case in others)), _MAX_DISEASES_NAMED)
    message = (
        f"{_where(others)}: Check that the scenario's `disease` is meant to be {settings.disease}. "
        f"No zones are drawn for {counted(len(others), 'row')} of another disease: {names}."
    )
    if not any(row.outcome == "used" for row in rows):
        message += " That leaves NO case in this list."
    yield Notice("other-disease", message)


def _unknown_diseases(used: list[CaseRow], settings: Settings) -> Iterator[Notice]:
    by_name = defaultdict(list)
    for row in used:
        if row.case.disease and not diseases_named(row.case.disease):
            by_name[row.case.disease].append(row)
    for name, rows in by_name.items():
        message = (
            f"{_where([row.case for row in rows])}: If this is another disease, "
            f'{CASES.set_value("disease", name, "other")}. "{name[:80]}" is not a name that is known, '
            f"so it counts as {settings.disease}."
        )
        yield Notice("unknown-disease", message, _farms_of(rows))


def _approximate(cases: list[Case]) -> Iterator[Notice]:
    if not cases:
        return
    points = len({case.position for case in cases})
    crowd = f", with {len(cases):,} cases at {counted(points, 'point')}" if points < len(cases) else ""
    remedy = "Give exact positions"
    if not all(case.wild for case in cases):
        remedy = "Name the infected farms by id, in the register or in a second case list"
    message = (
        f"{_where(cases)}: {remedy}. These positions are approximate{crowd}. So they infect no farm, "
        "and their zones may lie in the wrong place."
    )
    yield Notice("approximate-position", message)


def _is_resolved_but_not_lifted(case: Case) -> bool:
    return case.resolved and case.draws_zones and not case.surveillance_lifted


def _resolved(rows: list[CaseRow]) -> Iterator[Notice]:
    if not rows:
        return
    cases = [row.case for row in rows]
    remedy = "leave its row out with `except`"
    if cases[0].filter_by:
        header, cell = cases[0].filter_by
        remedy = f"leave it out by name: {CASES.set_except(header, [cell])}"
    message = (
        f"{_where(cases)}: Once your authority has lifted a case's zones, give it the dates "
        f"`quarantine_lifted` and `surveillance_lifted`, or {remedy}. "
        "A case that is marked Resolved keeps its zones, since they last longer than the outbreak."
    )
    yield Notice("resolved-case", message, _farms_of(rows))


def _farms_of(rows: list[CaseRow]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(farm for row in rows for farm in row.farms))


def _where(cases: list[Case]) -> str:
    """Return 'cases.csv, rows 3 (X-2), 4 (X-3)'."""
    if not cases[0].origin:
        return counted(len(cases), "case")
    start = f"{cases[0].table}, {'row' if len(cases) == 1 else 'rows'} {listed([c.row_name for c in cases])}"
    return about(start, (case.origin for case in cases))
