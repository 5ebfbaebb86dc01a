"""One plan's books across its jobs: the past, the ids, whom to tell, and what the next plan must know."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from epiroute.errors import Notice, counted, listed
from epiroute.plan import Memory, PastCall, Schedule, Tell, Withdrawal
from epiroute.scenario import Scenario
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.road_seal import road_seal
from epiroute.solver import Search
from epiroute.transports.availability import Availability
from epiroute.transports.clock import midnight_of
from epiroute.transports.commitments.chain import Chain
from epiroute.transports.commitments.changes import Register
from epiroute.transports.commitments.continuation import Continuation
from epiroute.transports.commitments.diary import Diary
from epiroute.transports.commitments.due import unconfirmed_calls
from epiroute.transports.commitments.exposure import Exposure, exposure_warnings, find_exposures
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import Handover
from epiroute.transports.commitments.history import History
from epiroute.transports.commitments.telephone import to_tell
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Draft, JobPlanner, Outcome


@dataclass(eq=False)
class Ledger:
    history: History
    exposures: dict[str, Exposure]
    register: Register
    _continuations: list[Continuation] = field(default_factory=list)

    @classmethod
    def of(cls, scenario: Scenario, handover: Handover) -> "Ledger":
        history = History.of(scenario, handover)
        suspects = frozenset(farm.id for farm in scenario.farms if farm.under_suspicion)
        last_trip = dict(handover.earlier.memory.last_trip) if handover.earlier else {}
        register = Register(handover, suspects - handover.suspects, last_trip)
        register.reserve(trip.id for _, trip in handover.trips())
        register.reserve(
            call.trip for call in scenario.calls if call.trip.rpartition("-")[0] in scenario.site_by_id
        )
        return cls(history, find_exposures(history), register)

    @property
    def handover(self) -> Handover:
        return self.history.handover

    def draft(
        self,
        planner: JobPlanner,
        outcome: Outcome,
        context: RoutingContext,
        search: Search,
        finished: Sequence[Outcome],
        jobs: Sequence[Job],
    ) -> Draft:
        """Of the plan's `jobs`, those that this one must wait for are `finished`."""
        handover = self.handover
        job = outcome.job
        chain = Chain.of(self.history, job, finished)
        sharing = [
            each for other in finished if other.job.site_kind == job.site_kind for each in other.schedules
        ]
        is_first = handover.earlier is None and handover.now == midnight_of(handover.now.date())
        if is_first and not self.history.scenario.calls and not sharing:
            first, *later = planner.rounds
            rounds = [chain.ready(first, outcome), *later]
            return planner.draft(context, search, rounds, Availability(released=chain.released))
        self.register.reserve(trip.id for schedule in sharing for trip in schedule.trips)
        garage = Garage(job, self.history, self.exposures, Diary.of(self.history, job, finished, jobs), chain)
        self._continuations.append(Continuation(garage, planner, outcome, self.register))
        return self._continuations[-1].draft(context, search)

    @property
    def past(self) -> tuple[PastCall, ...]:
        return tuple(self._stored[0])

    def to_tell(self) -> tuple[Tell, ...]:
        lines = [line for each in self._continuations for line in each.lines]
        return tuple(to_tell(lines, self.history.scenario))

    def withdrawn(self) -> tuple[Withdrawal, ...]:
        return tuple(withdrawal for each in self._continuations for withdrawal in each.withdrawn)

    def ahead(self, schedule: Schedule) -> Schedule:
        """Return it without the stops and legs that are done, for the warnings that ask for something."""
        trips = []
        for trip in schedule.trips:
            if behind := self.history.stops_behind(trip):
                is_round = trip.legs[0].origin == schedule.site
                legs = trip.legs[behind:] if is_round else trip.legs
                trip = trip.model_copy(update={"stops": trip.stops[behind:], "legs": legs})
            trips.append(trip)
        return schedule.model_copy(update={"trips": tuple(trips)})

    def warnings(self, jobs: Sequence[Job]) -> Iterator[Notice]:
        yield from exposure_warnings(self.history, list(self.exposures.values()))
        for each in self._continuations:
            yield from unconfirmed_calls(each.garage, self.past)
        now = self.handover.now
        if later := list(
            dict.fromkeys(call.farm for call in self.history.scenario.calls if call.arrive > now)
        ):
            yield Notice(
                "call-after-now",
                f"Check the time from which the plan starts, {now:%H:%M}. The record holds later calls, at "
                f"{listed(later)}. They count as made.",
                tuple(later),
            )
        if set_aside := self._set_aside(jobs):
            kinds = listed(list(dict.fromkeys(schedule.kind for schedule in set_aside)))
            trips = counted(sum(len(schedule.trips) for schedule in set_aside), "trip")
            yield Notice(
                "job-set-aside",
                f"Plan {kinds} too, before its drivers go on. The earlier plan has {trips} for it. They are "
                "not "
                "in this plan, and have not been checked against what has changed.",
            )

    def memory(self, jobs: Sequence[Job], schedules: Sequence[Schedule]) -> Memory:
        handover = self.handover
        _, older, missed = self._stored
        told = handover.earlier.memory.exposures if handover.earlier else ()
        exposures = [
            (exposure.vehicle, farm)
            for exposure in self.exposures.values()
            for farm in exposure.farms
            if exposure.job in jobs or (exposure.vehicle, farm) in told
        ]
        scenario = self.history.scenario
        suspects = [farm.id for farm in scenario.farms if farm.under_suspicion]
        contacts = [farm.id for farm in scenario.farms if farm.is_contact]
        if not any(job.inspects for job in jobs):  # No team has been told of the new ones.
            suspects = [farm for farm in suspects if farm in handover.suspects]
            contacts = [farm for farm in contacts if farm in handover.contacts]
        return Memory(
            last_trip=dict(sorted(self.register.last_trip.items())),
            older=tuple(older),
            missed=tuple(missed),
            suspects=tuple(suspects),
            exposures=tuple(exposures),
            set_aside=tuple(self._set_aside(jobs)),
            zones=scenario.zones_digest,
            dated_by_now=handover.dated_by_now,
            contacts=tuple(contacts),
            sample_seed=scenario.sample_seed if scenario.settings.vets.surveillance_sample < 1 else None,
            road_seal=road_seal(scenario, schedules),
        )

    def _set_aside(self, jobs: Sequence[Job]) -> list[Schedule]:
        earlier = self.handover.earlier
        kinds = {job.name for job in jobs}
        schedules = []
        for schedule in earlier.schedules if earlier else ():
            trips = tuple(trip for trip in schedule.trips if not self.history.is_over(trip))
            if trips and schedule.kind not in kinds:
                cost = round(sum(trip.cost for trip in trips), 4)
                schedules.append(schedule.model_copy(update={"trips": trips, "cost": cost, "optimal": False}))
        return schedules

    @cached_property
    def _stored(self) -> tuple[list[PastCall], list[PastCall], list[PastCall]]:
        return self.history.to_store()
