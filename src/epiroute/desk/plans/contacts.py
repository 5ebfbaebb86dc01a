"""A farm's contacts, from the record of calls, the latest plan and the scenario's movements."""

import datetime
import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, Field

from epiroute.desk.errors import RefusedError
from epiroute.errors import InputError, Notice
from epiroute.plan import Plan
from epiroute.scenario import Farm, Scenario
from epiroute.scenario.loading import load_movements, movements_file
from epiroute.scenario.model.movements import Movements, MovementSource
from epiroute.text.worded import told, worded
from epiroute.tracing.contacts.results import Chains
from epiroute.tracing.contacts.trace import MAX_DAYS, trace_through
from epiroute.transports.commitments.sequence import is_same_region

_OWN_WORDS = {
    "no-movements": worded(
        'To trace animals too, add movements = "FILE" to the scenario, and read its files '
        "again under Load. Only vehicles were traced."
    ),
    "no-calls": worded("Record the calls that were made, with their vehicles. No call is known yet."),
}
_OTHER_REGION = Notice(
    "other-region",
    worded("Plan again. The latest plan is for other farms, so only recorded calls were traced."),
)


class ShownChain(BaseModel):
    farm: str
    in_register: bool
    can_be_marked: bool = Field(description="Whether it is in the register, and not examined or cleared.")
    steps: int
    contacts: list[dict[str, Any]] = Field(
        description="In order of time, as `epiroute trace --json` has them."
    )


class Direction(BaseModel):
    total: int
    chains: list[ShownChain] = Field(description="The first of them, with the fewest steps.")


class Contacts(BaseModel):
    farm: str
    since: datetime.date
    until: datetime.date
    back: Direction = Field(description="Where the infection may have come from.")
    forward: Direction = Field(description="Where it may have gone.")
    warnings: list[Notice]
    problems: tuple[str, ...] = Field(description="Why the movements could not be read, and were not traced.")


class Tracer:
    """Keeps the movements in memory while their file is unchanged. A country's take seconds to read."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._key: object = None
        self._movements: Movements | None = None
        self._problems: tuple[str, ...] = ()

    def contacts(
        self,
        scenario: Scenario,
        source: MovementSource | None,
        plan: Plan | None,
        now: datetime.datetime,
        id: str,
        most: int,
    ) -> Contacts:
        if (farm := scenario.farm_by_id.get(id)) is None:
            raise RefusedError("not-found", worded('Check the id. "{id}" is no farm of the register.', id=id))
        movements, problems = self._read(source, scenario.farms) if source else (None, ())
        warnings = []
        if plan and not is_same_region(scenario, plan):
            warnings.append(_OTHER_REGION)
            plan = None
        # The window begins before the case was confirmed, or its contacts would drop out as the days pass.
        waited = max(0, (now.date() - farm.confirmed).days) if farm.infected and farm.confirmed else 0
        tracing = trace_through(
            replace(scenario, movements=source),
            lambda: movements,
            [id],
            plan=plan,
            until=now.date(),
            days=min(MAX_DAYS, scenario.settings.tracing_days + waited),
            now=now if plan else None,
        )
        [trace] = tracing.traces
        warnings += [
            replace(each, message=_OWN_WORDS.get(each.code, each.message)) for each in tracing.warnings
        ]
        warnings = [replace(each, message=told(each.message)) for each in warnings]
        return Contacts(
            farm=id,
            since=tracing.since,
            until=tracing.until,
            back=_direction(scenario, trace.back, most),
            forward=_direction(scenario, trace.forward, most),
            warnings=warnings,
            problems=problems,
        )

    def _read(
        self, source: MovementSource, farms: Sequence[Farm]
    ) -> tuple[Movements | None, tuple[str, ...]]:
        with self._turn:
            try:
                file = movements_file(source)
                stat = file and file.stat()
            except InputError as error:
                return None, error.problems
            # The register decides how the ids are spelled.
            key = (
                source,
                stat and (stat.st_mtime_ns, stat.st_size),
                [(farm.id, farm.name) for farm in farms],
            )
            # A database that did not answer may do so now.
            if key != self._key or (self._problems and not file):
                try:
                    self._movements, self._problems = load_movements(source, farms), ()
                except InputError as error:
                    self._movements, self._problems = None, error.problems
                self._key = key
            return self._movements, self._problems


def _direction(scenario: Scenario, chains: Chains, most: int) -> Direction:
    shown = []
    for chain in chains[:most]:
        farm = scenario.farm_by_id.get(chain.farm)
        shown.append(
            ShownChain(
                farm=chain.farm,
                in_register=farm is not None,
                can_be_marked=farm is not None and farm.status in ("", "cleared"),
                steps=chain.steps,
                contacts=[contact.to_dict() for contact in chain.contacts],
            )
        )
    return Direction(total=len(chains), chains=shown)
