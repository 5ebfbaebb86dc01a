"""What the record of calls says about the farms: their results, and their last visits."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from epiroute.errors import Notice, counted, listed
from epiroute.scenario.checks.calls import Record, where_calls
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.settings import Settings


def with_results(farms: Sequence[Farm], record: Record) -> list[Farm]:
    """Return the farms, each that has tested positive as infected. Adds to the record's warnings."""
    positive: dict[str, Call] = {}
    latest: dict[str, Call] = {}
    for call in record.calls:
        if call.result == "positive":
            positive.setdefault(call.farm, call)
        if call.result and call.outcome == "done":
            latest[call.farm] = call
    marked = list(farms)
    negative = []
    for index, farm in enumerate(farms if positive or latest else ()):
        if farm.id in positive and not farm.infected:
            call = positive[farm.id]
            marked[index] = replace(farm, status="infected", confirmed=call.arrive.date())
            message = (
                f'{where_calls([call])}: Add farm "{farm.id}" to the cases, or correct the result. It is '
                "positive, so the farm counts as infected and has zones, although no other table says so."
            )
            record.warnings.append(Notice("positive-result", message, (farm.id,)))
        elif farm.status == "suspected" and farm.id in latest and latest[farm.id].result == "negative":
            negative.append(farm.id)
    if negative:
        message = (
            "Set the status to cleared if the suspicion is lifted. The latest result is negative for "
            f"{counted(len(negative), 'suspected farm')}: {listed(negative)}."
        )
        record.warnings.append(Notice("negative-result", message, tuple(negative)))
    return marked


def with_visits(farms: tuple[Farm, ...], calls: Sequence[Call], settings: Settings) -> tuple[Farm, ...]:
    """Return the farms, each with the later of its own last visit and the record's. `calls` are in order."""
    inspecting = {job.name for job in known_jobs(settings).values() if job.inspects}
    days = {c.farm: c.arrive.date() for c in calls if c.kind in inspecting and c.outcome == "done"}
    if not days:
        return farms
    return tuple(
        replace(farm, last_visit=max(days[farm.id], farm.last_visit or datetime.date.min))
        if farm.id in days
        else farm
        for farm in farms
    )
