"""The situation at one moment."""

import datetime
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from epiroute.desk.outbreak.base import Base, row_edits
from epiroute.desk.outbreak.calls import RecordedCall
from epiroute.desk.outbreak.edits import DATE_FIELDS, SITE_FIELDS, Edit, Target, places_by_id, value_in
from epiroute.desk.outbreak.overlay import Conflict, find_conflicts, lay_over
from epiroute.desk.outbreak.register import Register
from epiroute.desk.outbreak.tables import TABLES
from epiroute.export.page.situation import situation
from epiroute.network.prepare import load_network
from epiroute.scenario import Inputs, Scenario, assemble


@dataclass(frozen=True, eq=False)
class State:
    """It never changes, so any thread may read it.

    `calls` are the desk's own, by id. `clock` is the time that an operator last said it was.
    `day` is when it was read, in the scenario's time zone: midnight may move the date.
    """

    revision: int
    register: Register
    edits: dict[Target, Edit]
    calls: dict[str, RecordedCall]
    clock: datetime.datetime | None
    day: datetime.date

    def next(self, **changes: Any) -> "State":
        return self.having(revision=self.revision + 1, **changes)

    def having(self, **changes: Any) -> "State":
        """Most changes touch no row, and on a whole country it takes a while to lay the rows again."""
        state = replace(self, **changes)
        if state.register is self.register and row_edits(state.edits) == self.base.edits:
            vars(state)["base"] = self.base
        return state

    def value(self, target: Target) -> Any:
        """Return the value in use, as JSON."""
        kind, id = target
        if kind not in TABLES:
            return value_in(self.scenario, target)
        row = self.base.row(target)
        if row and kind == "farm" and any((field, id) in self.edits for field in SITE_FIELDS):
            row |= {field: value_in(self.scenario, (field, id)) for field in SITE_FIELDS}
            return {column: cell for column, cell in row.items() if cell}
        return row

    def is_same_but_for_calls(self, other: "State") -> bool:
        names = (each.name for each in fields(self) if each.name not in ("revision", "calls"))
        pairs = ((getattr(self, name), getattr(other, name)) for name in names)
        return all(own is theirs or own == theirs for own, theirs in pairs)

    def has_situation(self, fingerprint: str) -> bool:
        """Whether a plan with this `situation` is up to date."""
        return fingerprint in self._fingerprints

    @cached_property
    def base(self) -> Base:
        return Base(self.register, self.edits)

    @cached_property
    def inputs(self) -> Inputs:
        calls = [self.calls[id].with_origin for id in sorted(self.calls)]
        return lay_over(self.base, self._edits_in_order, calls, self.clock)

    @cached_property
    def scenario(self) -> Scenario:
        return assemble(self.inputs)

    @cached_property
    def conflicts(self) -> list[Conflict]:
        places = places_by_id(self.scenario)
        edits = [edit for edit in self._edits_in_order if edit.kind not in DATE_FIELDS or edit.id in places]
        return find_conflicts(self.base, edits, self.value)

    @cached_property
    def situation_json(self) -> str:
        return situation(self.scenario, load_network(self.scenario.roads)).model_dump_json()

    @cached_property
    def _fingerprints(self) -> tuple[str, ...]:
        """Release 1.0 knew a visit only as its farm's `last_visit`. Its plans are no worse for that."""
        scenario = self.scenario
        in_file = self.register.inputs.calls
        if self.calls and not in_file and all(each.day_only for each in self.calls.values()):
            return *scenario.fingerprints, replace(scenario, calls=()).situation
        return scenario.fingerprints

    @property
    def _edits_in_order(self) -> list[Edit]:
        """The same edits must give the same situation after a restart."""
        return [self.edits[target] for target in sorted(self.edits)]
