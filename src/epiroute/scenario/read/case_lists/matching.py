"""What each row of a case list means for the farms."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isfinite

from epiroute.errors import Notice, listed
from epiroute.scenario.cells.text import FAULTY_ID
from epiroute.scenario.model.premises import COARSE_M, Case, CaseRow, Farm, Position, worst_status
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.read.case_lists.messages import unplaced_problems, warnings_about
from epiroute.scenario.read.case_lists.nearness import NearbyFarms, gap_m
from epiroute.scenario.read.case_lists.relevance import relevance
from epiroute.scenario.read.layouts import CASES
from epiroute.scenario.read.ledger import about
from epiroute.scenario.read.lookup import Lookup

NEAR_M = 100
MANY_AT_ONE_POINT = 4
_SAME_FARM_M = 2000  # A case's own position may be that of a field, away from the yard.
_SAME_YARD_M = 50
_SAME_POINT_M = 2


@dataclass
class Outbreak:
    """The farms with the cases laid over them. `places` are the cases that have zones of their own."""

    farms: list[Farm]
    rows: list[CaseRow] = field(default_factory=list)
    places: list[Case] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    @property
    def cases(self) -> tuple[Case, ...]:
        """Those that count, each with the id of the farm that it marked."""
        return tuple(
            replace(row.case, farm=row.farms[0] if row.farms else "")
            for row in self.rows
            if row.outcome in ("used", "negative")
        )


def apply_cases(farms: Sequence[Farm] | None, cases: Sequence[Case], settings: Settings) -> Outbreak:
    """`farms` is None if the register could not be read; then only the faults that need none are found."""
    wanted = relevance(settings, cases)
    outbreak = Outbreak(list(farms or ()), problems=list(wanted.problems), warnings=list(wanted.warnings))
    matcher = _Matcher(outbreak, _crowded_points([c for c in cases if not c.dropped_by and wanted.covers(c)]))
    for case in cases:
        is_faulty = case.farm == FAULTY_ID or (case.position and not isfinite(case.position[0]))
        if case.dropped_by:
            outbreak.rows.append(_dropped(case, wanted.covers(case)))
        elif not wanted.covers(case):
            outbreak.rows.append(CaseRow(case, "another disease", case.disease))
        elif not is_faulty and (farms is not None or not case.farm):
            outbreak.rows.append(matcher.add(case))
    outbreak.problems += unplaced_problems(matcher.unplaced())
    outbreak.warnings += warnings_about(outbreak.rows, wanted, settings)
    return outbreak


def _dropped(case: Case, is_of_the_disease: bool) -> CaseRow:
    detail = "changed at the desk" if case.dropped_by == "desk" else f"by `{case.dropped_by}`"
    if is_of_the_disease and not (case.farm or case.position) and case.dropped_by == "except":
        return CaseRow(case, "without a position", f"left out {detail}")
    return CaseRow(case, "filtered out", detail)


def _crowded_points(cases: list[Case]) -> set[Position]:
    """So many cases at one point stand at the middle of a district, and not at a farm."""
    at_point = defaultdict(set)
    for index, case in enumerate(cases):
        if case.position and case.status != "cleared":
            at_point[case.source, case.position].add(case.reference or case.farm or index)
    return {point for (_, point), found in at_point.items() if len(found) >= MANY_AT_ONE_POINT}


class _Matcher:
    def __init__(self, outbreak: Outbreak, crowded: set[Position]) -> None:
        self._outbreak = outbreak
        self._farms = outbreak.farms
        self._crowded = crowded
        self._nearby = NearbyFarms(outbreak.farms)
        self._unmatched: list[tuple[Case, str]] = []
        self._at_unplaced_farms: list[tuple[Case, int]] = []

    def add(self, case: Case) -> CaseRow:
        if case.position in self._crowded:
            case = replace(case, approximate=True)
        named = self._named_farms(case)
        if not named and not case.position:
            return self._without_place(case)
        marked = []
        if case.wild:
            case = self._in_wildlife(case, named)
        elif named:
            marked = self._at_named_farms(case, named)
        elif case.position:
            self._draw_zones(case)
            if case.status != "cleared" and not case.approximate:
                marked = self._at_nearest_farm(case, case.position)
        ids = tuple(self._farms[index].id for index in marked)
        if case.status == "cleared":
            return CaseRow(case, "negative", "", ids)
        return CaseRow(case, "used", _detail(case, ids), ids)

    def unplaced(self) -> list[tuple[Case, str]]:
        """Return the cases that have no place even after the last row, each with its fault."""
        return self._unmatched + [
            (
                case,
                f'Farm "{self._farms[index].id}" has no position in the register, so no zones can be drawn.',
            )
            for case, index in self._at_unplaced_farms
            if not self._farms[index].position
        ]

    def _without_place(self, case: Case) -> CaseRow:
        if case.farm:
            self._unmatched.append(
                (case, f'"{case.farm}" is no farm in the register.{self._lookup.hint(case.farm)}')
            )
        elif case.status == "cleared":
            return CaseRow(case, "negative", "")
        else:
            self._unmatched.append((case, ""))
        return CaseRow(case, "without a position", "")

    def _named_farms(self, case: Case) -> list[int]:
        """Return the farm that the id names, or all the places of that id."""
        if not case.farm or (case.wild and case.position):
            return []
        index = self._lookup.find(case.farm)
        if index is None:  # The first place of an id may have gone from the desk's register.
            index = next(iter(self._places_of.get(case.farm, ())), None)
        if index is None:
            return []
        farm = self._farms[index]
        is_whole = farm.holding in (farm.id, case.farm)
        named = self._places_of[farm.holding] if is_whole else [index]
        away_m = self._gap_m(named, case)
        if case.position and away_m > _SAME_YARD_M + case.rounding_m:
            if away_m > _SAME_FARM_M + case.rounding_m and case.farm not in (farm.id, farm.holding):
                return []
            self._compare_id_and_position(case, case.position, farm, away_m)
        if case.farm.casefold() not in (farm.id.casefold(), farm.holding.casefold()):
            self._warn(
                "near-id", case, f'Check the id. "{case.farm}" was taken for farm "{farm.id}".', [index]
            )
        return named

    def _gap_m(self, indexes: list[int], case: Case) -> float:
        farms = [self._farms[index] for index in indexes]
        return min((gap_m(f, case.position) for f in farms if f.position and case.position), default=0)

    def _compare_id_and_position(self, case: Case, position: Position, farm: Farm, away_m: float) -> None:
        near = self._nearby.within(position, _SAME_POINT_M if case.approximate else NEAR_M)
        is_far = away_m > NEAR_M + case.rounding_m
        fault = f'The row names farm "{farm.id}", but lies {away_m:,.0f} m from it'
        remedy = f"If these ids are not farms' ids, {CASES.set_columns(id='')}."
        if near and away_m - near[0][0] > _SAME_YARD_M + case.rounding_m:
            fault += f', at farm "{self._farms[near[0][1]].id}"'
        elif away_m <= _SAME_FARM_M + case.rounding_m and not (is_far and case.numbered):
            if is_far and case.status != "cleared":
                message = f"{case.origin or 'A case'}: {remedy} {fault}. Both places count."
                self._outbreak.warnings.append(Notice("doubtful-id", message, (farm.id,)))
            return
        where = about(case.origin or "A case", [case.origin])
        self._outbreak.problems.append(
            f"{where}: {remedy} If they are, correct the id or the position. {fault}."
        )

    def _at_named_farms(self, case: Case, named: list[int]) -> list[int]:
        farm = self._farms[named[0]]
        if not farm.position and case.position:
            self._farms[named[0]] = replace(farm, position=case.position, rounding_m=case.rounding_m)
        elif not farm.position and case.draws_zones:
            self._at_unplaced_farms.append((case, named[0]))
        if self._gap_m(named, case) > NEAR_M + case.rounding_m:
            self._draw_zones(case)
        return self._mark(named, case)

    def _in_wildlife(self, case: Case, named: list[int]) -> Case:
        """One that has only a farm's id was found on that farm's ground."""
        if named:
            case = replace(case, position=self._farms[named[0]].position)
        if not case.position:
            self._at_unplaced_farms.append((case, named[0]))
            return case
        self._draw_zones(case)
        if case.status != "cleared" and (near := self._nearby.within(case.position, NEAR_M)):
            message = (
                f"Have the farms near it examined soon: {listed(self._with_gaps(near))}. "
                "This case is in wildlife, so it infects no farm."
            )
            self._warn("wildlife-case", case, message, [index for _, index in near])
        elif case.status == "suspected":
            message = (
                "Give it the status infected if it should have zones. It is only suspected, in wildlife."
            )
            self._warn("wildlife-case", case, message, [])
        return case

    def _at_nearest_farm(self, case: Case, position: Position) -> list[int]:
        near = self._nearby.within(position, max(NEAR_M, case.rounding_m))
        names = self._with_gaps(near)
        indexes = [index for _, index in near]
        # A coarse position is near some farm by chance, unless the register has the very same one.
        if near and near[0][0] <= (NEAR_M if case.rounding_m < COARSE_M else _SAME_POINT_M):
            marked = self._mark(indexes[:1], case)
            farm = self._farms[indexes[0]]
            message = (
                f"Check that this case is at farm {names[0]}, which is nearest and counts as {farm.status}."
            )
            if names[1:]:
                message += f" Also near, and not changed: {listed(names[1:], 5)}."
            if others := [index for index in self._places_of.get(farm.holding, ()) if index != indexes[0]]:
                ids = listed([self._farms[index].id for index in others], 4)
                message += f" The same id has other places, which were not changed: {ids}."
            self._warn("case-near-farm", case, message, [*indexes, *others])
            return marked
        if near:
            message = (
                f"Give the farm's id. The position is coarse, and the case may be at {listed(names)}. "
                "No farm was changed."
            )
            self._warn("case-near-farm", case, message, indexes)
        elif case.status in ("contact", "suspected"):
            message = (
                f"Give the farm's id. No farm lies within {NEAR_M} m of this {case.status} case, "
                "so no vet is sent there."
            )
            self._warn("case-near-farm", case, message, [])
        return []

    def _draw_zones(self, case: Case) -> None:
        if case.draws_zones:
            self._outbreak.places.append(case)

    def _mark(self, indexes: list[int], case: Case) -> list[int]:
        marked = [index for index in indexes if self._farms[index].id not in case.spared]
        for index in marked:
            farm = self._farms[index]
            # A register that says culled is newer than the notification, and a case never lifts a status.
            status = "culled" if farm.status == "culled" else worst_status(farm.status, case.status)
            self._farms[index] = replace(farm, status=status)
        return marked

    def _with_gaps(self, near: list[tuple[float, int]]) -> list[str]:
        return [f"{self._farms[index].id} ({away_m:,.0f} m)" for away_m, index in near]

    def _warn(self, code: str, case: Case, message: str, indexes: list[int]) -> None:
        ids = tuple(dict.fromkeys(self._farms[index].id for index in indexes))
        self._outbreak.warnings.append(Notice(code, f"{case.origin or 'A case'}: {message}", ids))

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup([farm.id for farm in self._farms])

    @cached_property
    def _places_of(self) -> dict[str, list[int]]:
        places = defaultdict(list)
        for index, farm in enumerate(self._farms):
            if farm.holding:
                places[farm.holding].append(index)
        return places


def _detail(case: Case, farms: tuple[str, ...]) -> str:
    if not case.draws_zones:
        return f"{case.status}, so with no zones"
    if farms:
        return "at a farm"
    if case.wild:
        return "in wildlife"
    return "at an approximate position" if case.approximate else "at no farm of the register"
