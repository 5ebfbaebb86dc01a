"""The case list, and what its rows mean for the farms."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy
import shapely

from epiroute.errors import Notice, listed
from epiroute.geodesy import WGS84, earth_centred
from epiroute.scenario.cells.text import FAULTY_ID, read_id
from epiroute.scenario.layouts import CASES
from epiroute.scenario.lookup import Lookup
from epiroute.scenario.model import Case, Farm, Position, worst_status
from epiroute.scenario.positions import read_positions
from epiroute.scenario.records import Records
from epiroute.scenario.statuses import note_overlooked_results, read_case_statuses

NEAR_M = 100
_SAME_FARM_M = 2000  # A case's own position may be that of a field, away from the yard.
_LEAST_M_PER_DEGREE = 110_000


def read_cases(records: Records, default_crs: str | None) -> tuple[Case, ...]:
    placed = read_positions(records, default_crs, required="id" not in records)
    ids = records.parse("id", records.cells("id"), read_id, "", FAULTY_ID)
    statuses = read_case_statuses(records)
    note_overlooked_results(records)
    columns: list[Any] = [ids, placed.positions, statuses, placed.rounding_m, records.origins()]
    return tuple(map(Case, *columns))


@dataclass
class Outbreak:
    """The farms with the cases laid over them. `places` are the cases that have zones of their own."""

    farms: list[Farm]
    cases: list[Case] = field(default_factory=list)  # Each with the id of the farm that it marked.
    places: list[Case] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def add(self, case: Case) -> None:
        self.cases.append(replace(case, farm=""))
        index = self._named_farm(case)
        if index is not None:
            farm = self.farms[index]
            if case.position and not farm.position:
                self.farms[index] = replace(farm, position=case.position, rounding_m=case.rounding_m)
            self._mark(index, case)
            if not case.position or _gap_m(self.farms[index], case.position) <= NEAR_M + case.rounding_m:
                return
        elif not case.position:
            hint = self._lookup.hint(case.farm) or " Correct the id, or give the case a position."
            fault = (
                f'"{case.farm}" is no farm in the register.{hint}'
                if case.farm
                else "has neither a farm's id nor a position. Give it one, or leave it out with `where`."
            )
            self.problems.append(f"{case.origin or 'A case'}: {fault}")
            return
        if case.status in ("infected", "culled"):
            self.places.append(case)
        if index is None and case.status != "cleared":
            self._mark_nearest(case, case.position)

    def _named_farm(self, case: Case) -> int | None:
        if (index := self._lookup.find(case.farm) if case.farm else None) is None:
            return None
        farm = self.farms[index]
        gap_m = _gap_m(farm, case.position) if farm.position and case.position else 0
        if gap_m > _SAME_FARM_M + case.rounding_m:
            if farm.id != case.farm:
                return None
            self.problems.append(
                f'{case.origin or "A case"}: names farm "{farm.id}", but lies {gap_m / 1000:,.1f} km from '
                f"it. Correct one of the two. If these ids are not farms' ids, {CASES.set_columns(id='')}."
            )
        elif farm.id.casefold() != case.farm.casefold():
            self.warnings.append(
                Notice("near-id", f'{case.origin}: "{case.farm}" was taken for farm "{farm.id}".')
            )
        return index

    def _mark(self, index: int, case: Case) -> None:
        farm = self.farms[index]
        self.cases[-1] = replace(case, farm=farm.id)
        # A register that says culled is newer than the notification, and a case list never lifts a status.
        if farm.status != "culled":
            self.farms[index] = replace(farm, status=worst_status(farm.status, case.status))

    def _mark_nearest(self, case: Case, position: Position) -> None:
        near = self._farms_near(position, max(NEAR_M, case.rounding_m))
        names = [f"{self.farms[index].id} ({gap_m:,.0f} m)" for gap_m, index in near]
        where = case.origin or "A case"
        if near and near[0][0] <= NEAR_M:
            self._mark(near[0][1], case)
            others = f" Also near, and not changed: {listed(names[1:])}." if names[1:] else ""
            message = (
                f"{where}: farm {names[0]} is nearest to this case, and counts as "
                f"{self.farms[near[0][1]].status}.{others}"
            )
        elif near:
            message = (
                f"{where}: the position is coarse, and the case may be at {listed(names)}. "
                "No farm was changed; give the farm's id."
            )
        elif case.status == "suspected":
            message = (
                f"{where}: no farm lies within {NEAR_M} m of this suspected case, so no vet is sent there."
            )
        else:
            return
        self.warnings.append(Notice("case-near-farm", message))

    def _farms_near(self, position: Position, within_m: float) -> list[tuple[float, int]]:
        yards, tree = self._yards
        found = {yards[n] for n in tree.query_ball_point(earth_centred(*position)[0], within_m + 1)}
        within_deg = within_m / _LEAST_M_PER_DEGREE / max(0.01, np.cos(np.radians(position[1])))
        found.update(self._lands.query(shapely.Point(position), "dwithin", within_deg).tolist())
        gaps = ((_gap_m(self.farms[index], position), self.farms[index].id, index) for index in found)
        return [(gap_m, index) for gap_m, _, index in sorted(gaps) if gap_m <= within_m]

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup([farm.id for farm in self.farms])

    @cached_property
    def _yards(self) -> tuple[list[int], "scipy.spatial.KDTree"]:
        indexes = [
            index for index, farm in enumerate(self.farms) if farm.position and np.isfinite(farm.position[0])
        ]
        lon_lat = np.array([self.farms[index].position for index in indexes]).reshape(-1, 2)
        return indexes, scipy.spatial.KDTree(earth_centred(*lon_lat.T), balanced_tree=False)

    @cached_property
    def _lands(self) -> shapely.STRtree:
        return shapely.STRtree([farm.land for farm in self.farms])


def apply_cases(farms: Sequence[Farm], cases: Sequence[Case]) -> Outbreak:
    outbreak = Outbreak(list(farms))
    for case in cases:
        if case.farm != FAULTY_ID and (not case.position or np.isfinite(case.position[0])):
            outbreak.add(case)
    return outbreak


def _gap_m(farm: Farm, position: Position) -> float:
    nearest = farm.position
    if farm.land:
        # Squeezed so that a step east is as long as a step north.
        scale = np.array([np.cos(np.radians(position[1])), 1])
        line = shapely.shortest_line(
            shapely.transform(farm.land, lambda xy: xy * scale), shapely.Point(position * scale)
        )
        nearest = tuple(line.coords[0] / scale)
    assert nearest is not None
    return float(WGS84.inv(*nearest, *position)[2])
