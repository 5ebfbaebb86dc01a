"""The situation at one moment."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from epiroute.desk.outbreak.calls import RecordedCall
from epiroute.desk.outbreak.edits import DATE_FIELDS, Edit, Target, places_by_id, value_in
from epiroute.desk.outbreak.overlay import Conflict, find_conflicts, lay_over
from epiroute.desk.outbreak.register import Register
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
        return replace(self, revision=self.revision + 1, **changes)

    def value(self, target: Target) -> Any:
        """Return the value in use, as JSON."""
        return value_in(self.scenario, target)

    def has_situation(self, fingerprint: str) -> bool:
        """Whether a plan with this `situation` is up to date."""
        return fingerprint in self._fingerprints

    @cached_property
    def inputs(self) -> Inputs:
        calls = [self.calls[id].call for id in sorted(self.calls)]
        return lay_over(self.register, self._edits_in_order, calls, self.clock)

    @cached_property
    def scenario(self) -> Scenario:
        return assemble(self.inputs)

    @cached_property
    def conflicts(self) -> list[Conflict]:
        places = places_by_id(self.scenario)
        edits = [edit for edit in self._edits_in_order if edit.kind not in DATE_FIELDS or edit.id in places]
        return find_conflicts(self.register, edits)

    @cached_property
    def situation_json(self) -> str:
        return situation(self.scenario, load_network(self.scenario.roads)).model_dump_json()

    @cached_property
    def _fingerprints(self) -> tuple[str, ...]:
        """Release 1.0 knew a visit only as its farm's `last_visit`. Its plans are no worse for that."""
        scenario = self.scenario
        in_file = self.register.inputs.calls
        if self.calls and not in_file and all(each.day_only for each in self.calls.values()):
            return scenario.situation, replace(scenario, calls=()).situation
        return (scenario.situation,)

    @property
    def _edits_in_order(self) -> list[Edit]:
        """The same edits must give the same situation after a restart."""
        return [self.edits[target] for target in sorted(self.edits)]
