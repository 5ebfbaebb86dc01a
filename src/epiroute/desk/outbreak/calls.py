"""The desk's own record of calls, which lies over the scenario's `calls` source."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, get_args

from epiroute.scenario import Call, Scenario
from epiroute.scenario.model.calls import VisitResult
from epiroute.scenario.model.job import Job
from epiroute.text.worded import alias, as_text, job_label, joined, term, worded
from epiroute.transports.outcome import titled

_RESULTS = get_args(VisitResult)  # The most final last.
_OUTCOMES = {"done": term("a call was", "done"), "missed": term("a call was", "missed")}
_RESULT_WORDS = {
    "pending": worded("result pending"),
    "negative": worded("result negative"),
    "positive": worded("result positive"),
}
Stage = Literal["", "arrived", "done", "missed", "turned-back"]
TURNED_BACK = "reported as missed after the vehicle had arrived"
"""The `origin` of such a call."""


@dataclass(frozen=True, slots=True)
class RecordedCall:
    """`day_only` says that only its day was given. Any time and vehicle are then the plan's.

    `stage` is how far its driver has reported it. It is empty once an operator has entered or corrected it.
    """

    id: str
    call: Call
    day_only: bool
    who: str
    at: datetime.datetime
    stage: Stage = ""

    @property
    def with_origin(self) -> Call:
        return replace(self.call, origin=TURNED_BACK) if self.stage == "turned-back" else self.call


def inspecting_job(scenario: Scenario) -> Job:
    return next(job for job in scenario.jobs.values() if job.inspects)


def is_visit_made(scenario: Scenario, call: Call) -> bool:
    return call.outcome == "done" and call.kind == inspecting_job(scenario).name


def identity(call: Call) -> tuple[str, str, datetime.datetime]:
    """A call at the desk takes the place of a row of the file that has the same."""
    return call.farm, call.kind, call.arrive


def later_result(one: VisitResult, other: VisitResult) -> VisitResult:
    """Of two results for one call, the more final came later."""
    return max(one, other, key=_RESULTS.index)


def over_the_file(in_file: Iterable[Call], own: Iterable[Call]) -> list[Call]:
    """Return both records as one."""
    in_file = list(in_file)
    results = {identity(call): call.result for call in in_file}
    calls = []
    for call in own:
        result = later_result(call.result, results.get(identity(call), ""))
        calls.append(call if result == call.result else replace(call, result=result, outcome="done"))
    replaced = set(map(identity, calls))
    return [call for call in in_file if identity(call) not in replaced] + calls


def call_words(scenario: Scenario, call: Call) -> str:
    """Return "vet at F017 (Hill Farm), 2026-03-02 09:15, vehicle V1/1, done, result pending"."""
    farm = scenario.farm_by_id.get(call.farm)
    job = scenario.jobs.get(call.kind)
    kind = alias(call.kind, job_label(job.labels.title)) if job else call.kind
    times = as_text(call.arrive)
    if call.leave:
        # Translators: The times of a call: "3 March 09:15 to 09:45".
        times = worded("{arrival} to {departure}", arrival=call.arrive, departure=f"{call.leave:%H:%M}")
    parts = [
        # Translators: A call, as "Milk at F017".
        worded("{job} at {farm}", job=kind, farm=titled(farm) if farm else call.farm),
        times,
        call.vehicle and worded("vehicle {vehicle}", vehicle=call.vehicle),
        call.trip and worded("trip {trip}", trip=call.trip),
        _OUTCOMES[call.outcome],
        call.result and _RESULT_WORDS[call.result],
    ]
    return joined(", ", parts)
