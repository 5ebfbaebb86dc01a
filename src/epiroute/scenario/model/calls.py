"""The record of calls: which vehicle was at which farm, and when."""

import datetime
from dataclasses import dataclass, field
from typing import Literal

CallOutcome = Literal["done", "missed"]
VisitResult = Literal["", "pending", "negative", "positive"]


@dataclass(frozen=True, slots=True)
class Call:
    """One vehicle at one farm at one time. Times are local, and to the minute.

    `kind` is the name of a job; in a `Scenario` it is never empty. `vehicle` and `trip` may be.
    `origin` names its file and row for messages.
    """

    farm: str
    arrive: datetime.datetime
    vehicle: str = ""
    trip: str = ""
    kind: str = ""
    leave: datetime.datetime | None = None
    outcome: CallOutcome = "done"
    result: VisitResult = ""
    origin: str = field(default="", compare=False)
