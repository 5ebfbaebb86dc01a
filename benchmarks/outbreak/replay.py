"""One outbreak from its seed: drive, let something happen, plan again, check, and tell the drivers."""

import datetime
import traceback
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from benchmarks.outbreak import figures
from benchmarks.outbreak.aftermath import Fault
from benchmarks.outbreak.district import draw_inputs, with_vets_choices
from benchmarks.outbreak.drivers import Drivers
from benchmarks.outbreak.events import NEW_CASE, Outbreak, moments
from benchmarks.outbreak.invariants import Judge
from benchmarks.outbreak.poultry import draw_poultry
from epiroute import make_plan, verify_plan
from epiroute.plan import Plan
from epiroute.scenario import Scenario, read_inputs

DISTRICTS = {"dairy": draw_inputs, "poultry": draw_poultry}
_ITERATIONS = 1
_AFRESH_SHARE = 0.04


@dataclass
class Outcome:
    """`log` has a line for each plan. Each fault is that line, the invariant's name, and what breaks it."""

    seed: int
    tally: Counter = field(default_factory=Counter)
    log: list[str] = field(default_factory=list)
    faults: list[tuple[str, str, str]] = field(default_factory=list)


class Replay:
    """`source` is the district's map, or a scenario file. After a fault it holds that step's plans.

    `aftermath` adds contact farms, liftings, and vets who keep to some zones or a sample.
    """

    def __init__(
        self, source: Path, seed: int, district: str | None = None, *, aftermath: bool = True
    ) -> None:
        self.random = Random(seed)
        draw = DISTRICTS[district or ("poultry" if seed % 3 == 2 else "dairy")]
        inputs = read_inputs(source) if source.suffix == ".toml" else draw(source, self.random)
        if aftermath and source.suffix != ".toml":
            inputs = with_vets_choices(inputs, Random(f"vets {seed}"))
        self.drivers = Drivers(Random(f"drivers {seed}"))
        self.outbreak = Outbreak(inputs, self.drivers, Random(f"events {seed}"), aftermath=aftermath)
        self.judge = Judge(self.drivers)
        self.outcome = Outcome(seed)
        self.earlier: Plan | None = None
        self.plan: Plan | None = None
        self.scenario: Scenario | None = None

    def run(self, days: int, *, keep_going: bool = False) -> Outcome:
        outcome = self.outcome
        first_day = self.outbreak.inputs.settings.date
        start = datetime.datetime.combine(first_day, datetime.time())
        later = moments(first_day, days, self.random, aftermath=self.outbreak.aftermath)
        for now, is_eventful in [(start, False), *later]:
            try:
                for fault in self._step(now, is_eventful):
                    outcome.faults.append((outcome.log[-1], *fault))
            except Exception:
                outcome.faults.append((outcome.log[-1], "error", traceback.format_exc(limit=-3)))
                break
            if outcome.faults and not keep_going:
                break
        return outcome

    def _step(self, now: datetime.datetime, is_eventful: bool) -> Iterator[Fault]:
        tally = self.outcome.tally
        earlier = self.earlier = self.plan
        self.drivers.drive_until(now)
        event, subject = self.outbreak.happen(self.scenario, now) if is_eventful else ("", "")
        missed = [
            f"{call.farm} missed on {call.trip}"
            for call in self.drivers.stopovers.values()
            if call.is_known_as_missed(now) and not call.is_known_as_missed(earlier.starts)
        ]
        # A haul has to wait if the work before it is reported to have been late.
        awaited = {job.after for job in self.scenario.jobs.values()} if self.scenario else ()
        late = [
            f"{call.farm} late on {call.trip}"
            for call in self.drivers.stopovers.values()
            if call.kind in awaited
            and call.row.arrive > call.arrive
            and earlier.starts < call.reported <= now
        ]
        afresh = earlier is not None and self.random.random() < _AFRESH_SHARE
        news = [f"{event} {subject}"] * bool(event) + missed + late + ["afresh"] * afresh
        news += [
            f"{each.name} is open again"
            for each in self.outbreak.inputs.closures
            if each.until and earlier.starts < each.until <= now
        ]
        news += self.outbreak.dates_come(earlier.date, now.date()) if earlier else []
        self.outcome.log.append(f"{now:%Y-%m-%dT%H:%M} {'; '.join(news) or 'nothing new'}")

        scenario = self.scenario = self.outbreak.scenario(now)
        plan = self.plan = self._plan(now, afresh=afresh)
        tally["plans"] += 1
        today = scenario.on(plan.date)
        yield from self.judge.before_telling(today, plan)
        self.drivers.hear(plan)
        yield from self.judge.after_telling(today, plan)
        verdict = verify_plan(scenario, plan)
        for breach in verdict.breaches:
            yield f"verify {breach.rule}", f"{breach.trip or 'the plan'}: {breach.message}"
        if any(warning.code == "other-situation" for warning in verdict.warnings):
            yield "situation", "verify does not know the plan as one that was made for this scenario"
        if earlier and not news:
            yield from figures.with_nothing_changed(tally, today, earlier, plan)
        elif event == NEW_CASE and len(news) == 1:
            yield from figures.after_one_case(tally, today, earlier, plan, self._plan(now, afresh=True))

    def _plan(self, now: datetime.datetime, *, afresh: bool) -> Plan:
        """It is stored and read again, as between two runs of the command."""
        when = {"after": self.earlier, "now": now, "afresh": afresh} if self.earlier else {}
        # The sample must stay that of the first plan, whatever seed the later ones are given.
        seed = len(self.outcome.log) if self.scenario.settings.vets.surveillance_sample < 1 else 0
        plan = make_plan(self.scenario, seed=seed, iterations=_ITERATIONS, workers=1, **when)
        return Plan.model_validate_json(plan.to_json())


def replay(
    source: Path, days: int, keep_going: bool, district: str | None, aftermath: bool, seed: int
) -> Outcome:
    return Replay(source, seed, district, aftermath=aftermath).run(days, keep_going=keep_going)
