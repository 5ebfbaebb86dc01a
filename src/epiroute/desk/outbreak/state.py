"""The situation at one moment."""

import datetime
from dataclasses import dataclass, field
from functools import cached_property

from epiroute.desk.outbreak.edits import Edit, Target
from epiroute.desk.outbreak.overlay import Conflict, find_conflicts, lay_over
from epiroute.desk.outbreak.register import Register
from epiroute.export.page.situation import situation
from epiroute.scenario import Inputs, Scenario, assemble


@dataclass(frozen=True, eq=False)
class State:
    """It never changes, so any thread may read it. `day` is when it was made: midnight may move the date."""

    revision: int
    register: Register
    edits: dict[Target, Edit]
    day: datetime.date = field(default_factory=datetime.date.today)

    @cached_property
    def inputs(self) -> Inputs:
        return lay_over(self.register, self._edits_in_order)

    @cached_property
    def scenario(self) -> Scenario:
        return assemble(self.inputs)

    @cached_property
    def conflicts(self) -> list[Conflict]:
        return find_conflicts(self.register, self._edits_in_order)

    @cached_property
    def situation_json(self) -> str:
        return situation(self.scenario).model_dump_json()

    @property
    def _edits_in_order(self) -> list[Edit]:
        """The same edits must give the same situation after a restart."""
        return [self.edits[target] for target in sorted(self.edits)]
