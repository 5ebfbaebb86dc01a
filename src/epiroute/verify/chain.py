"""Whether a haul comes after the work that it waits for, as a carcass truck does after the culling."""

from collections import defaultdict
from collections.abc import Sequence

from epiroute.errors import listed
from epiroute.plan import Plan
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.verify.clock import SLACK_MINUTES, clock, date_of, minute_of
from epiroute.verify.rulebook import AMOUNT_SLACK, Rulebook
from epiroute.verify.timeline import Call, Timeline
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import named


def check_chain(
    found: Findings, rulebook: Rulebook, plan: Plan, job: Job, timelines: Sequence[Timeline]
) -> None:
    """The timelines are those of all jobs, also of those that the plan has set aside."""
    if (first := rulebook.scenario.jobs.get(job.after)) is None:
        return
    work = first.labels.call.removeprefix("a ")
    planned: dict[str, list[Call]] = defaultdict(list)
    for call in (call for timeline in timelines if timeline.job is first for call in timeline.ahead):
        planned[call.stop.farm].append(call)
    unknown: dict[str, None] = {}
    for timeline in timelines:
        for call in timeline.ahead if timeline.job is job else ():
            if (farm := call.farm) is None or not first.has_order(farm.id):
                continue
            ends = [each.due + each.minutes for each in planned[farm.id]]
            ends += [
                minute_of(each.leave or each.arrive) for each in rulebook.past.at_farm(first.name, farm.id)
            ]
            if ends and call.due < max(ends) - SLACK_MINUTES:
                message = (
                    f"It begins to load at {named(farm)} at {clock(call.due)} on {date_of(call.due)}. The "
                    f"{work} there ends at {clock(max(ends))} on {date_of(max(ends))}."
                )
            elif not _is_unfinished(rulebook, first, farm, planned[farm.id]):
                continue
            elif first.name in plan.kinds:
                message = f"It calls at {named(farm)}, where no trip finishes the {work}."
            else:
                unknown[farm.id] = None
                continue
            found.breach(timeline.trip, "not-ready", message, farm.id, farm.position)
    if unknown:
        message = (
            f"Plan {first.name} too, before a {job.labels.team} sets out. This plan does not say when the "
            f"{work} ends at {listed(list(unknown))}."
        )
        found.warn("not-ready", None, message, unknown)


def _is_unfinished(rulebook: Rulebook, job: Job, farm: Farm, planned: Sequence[Call]) -> bool:
    if rulebook.exclusions(farm, job):
        return False
    return (
        not planned or sum(call.amount for call in planned) < rulebook.amount_left(farm, job) - AMOUNT_SLACK
    )
