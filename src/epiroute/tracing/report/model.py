"""All that a situation report says. It holds no sentence, so any language can be drawn from it."""

import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from epiroute.plan import LocalTime, ZoneName
from epiroute.scenario.lifting import Finding

FarmState = Literal["negative", "pending", "no-result", "planned", "presumed", "unplanned", "not-chosen"]
"""The first three are visited. "unplanned" is on nobody's sheet."""


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True)


class PlanUsed(_Value):
    """It `is_outdated` if anything has changed since it was made, even if only the record of calls."""

    number: int
    fingerprint: str
    starts: LocalTime
    is_outdated: bool
    zones_changed: bool


class Progress(_Value):
    """The farms at risk that vets are to visit: `farms` = `visited` + `planned` + `presumed` + `unplanned`.

    `negative`, `pending` and `due_again` are among the `visited`. The sample or `[vets] zones` leave out
    those `not_chosen`, which come on top. `last_visit_planned` is the day of the last visit that is due, and
    the zone `finishes` then if no such visit is missing from the plan.
    """

    farms: int
    visited: int
    negative: int
    pending: int
    due_again: int
    planned: int
    presumed: int
    unplanned: int
    not_chosen: int
    last_visit_planned: datetime.date | None
    finishes: datetime.date | None


class ZoneProgress(Progress):
    """All ground of one kind of zone. A farm counts once, in the zone of the highest risk.

    `unplanned_reasons` count those on nobody's sheet by the plan's reason, or else as "missed",
    "no-site" or "not-in-plan".
    """

    zone: ZoneName
    unplanned_reasons: dict[str, int]
    farm_ids: dict[FarmState, list[str]]


class Lifting(Progress):
    """One standing zone of one `case`, or with no case all official polygons of that kind.

    `earliest` counts only days, and is None until the case is disinfected. The `blocking` farms must be
    dealt with too. `lifted` is a day still to come that a person has set.
    """

    case: str | None
    zone: ZoneName
    earliest: datetime.date | None
    lifted: datetime.date | None
    blocking: dict[Finding, list[str]]

    @property
    def blocked_by(self) -> int:
        return sum(map(len, self.blocking.values()))

    def may_be_lifted(self, today: datetime.date) -> bool:
        return self.earliest is not None and self.earliest <= today and not self.blocking


class ReportedCase(_Value):
    """An infected farm or place. `zone` is the highest that it still has: free for a former case."""

    id: str
    name: str
    wild: bool
    zone: ZoneName
    is_former: bool
    confirmed: datetime.date | None
    disinfected: datetime.date | None
    quarantine_lifted: datetime.date | None
    surveillance_lifted: datetime.date | None


class CaseDay(_Value):
    date: datetime.date
    cases: int


class VisitDay(_Value):
    """The farms with a vet's visit on that day. `planned` ones are still ahead."""

    date: datetime.date
    recorded: int
    presumed: int
    missed: int
    planned: int


class Teams(_Value):
    """A job's vehicles. `available` is None where trucks are hired for each load.

    `today` have a trip or a call on the report's date, and `in_plan` have a trip in the plan.
    """

    job: str
    title: str
    available: int | None
    today: int
    in_plan: int
    stopped: int


class ExposedVehicle(_Value):
    """It has called at the infected `farms`, and may call at no other up to and including `until`."""

    vehicle: str
    job: str
    farms: list[str]
    last_call: LocalTime
    presumed: bool
    until: datetime.date
    went_on_to: list[str]


class Report(_Value):
    """The situation at `now`. The lists by day hold only the days on which there is something to count.

    `no_position` are farms at risk that are in no zone's count. `unplaced_case_rows` counts the rows of case
    lists that have neither a farm nor a position. `exposed_unknown` are infected farms at which the record
    has a call with no vehicle.
    """

    format: Literal[1] = 1
    date: datetime.date
    now: LocalTime
    disease: str
    plan: PlanUsed | None
    cases: list[ReportedCase]
    cases_by_day: list[CaseDay]
    undated_cases: int
    unplaced_case_rows: int
    suspected: list[str]
    contacts: list[str]
    zones: list[ZoneProgress]
    no_position: list[str]
    lifting: list[Lifting]
    visits_by_day: list[VisitDay]
    teams: list[Teams]
    exposed: list[ExposedVehicle]
    exposed_unknown: list[str]

    def to_json(self) -> str:
        return self.model_dump_json() + "\n"
