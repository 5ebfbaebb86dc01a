"""Which of a job's farms still need a call, given those that have been made."""

import datetime
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from epiroute.errors import Notice, counted, listed
from epiroute.plan import PastCall
from epiroute.scenario import Farm
from epiroute.transports.clock import DAY
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.outcome import Outcome, Rounds
from epiroute.transports.parts import part_of
from epiroute.zones import Zone


@dataclass(frozen=True, eq=False)
class Demand:
    """`rounds` hold by id the farms that the past has not served, or the parts that it has left."""

    garage: Garage
    rounds: list[dict[str, Farm]]

    @classmethod
    def of(cls, garage: Garage, admitted: Rounds, outcome: Outcome) -> "Demand":
        demand = cls(garage, [])
        first, *later = admitted
        waiting = (rest for farm in first if (rest := demand._still_to_serve(farm)))
        demand.rounds.append({farm.id: farm for farm in garage.chain.ready(waiting, outcome)})
        for number, farms in enumerate(later, 2):
            demand.rounds.append({farm.id: farm for farm in farms if demand._last_round(farm) < number})
        for farm in admitted[-1]:
            if farm.id not in garage.chain.blocked and not any(farm.id in farms for farms in demand.rounds):
                demand._list_as_not_due(farm, outcome)
        return demand

    def needs(self, farm_id: str, round_number: int) -> Farm | None:
        return self.rounds[round_number - 1].get(farm_id) if round_number <= len(self.rounds) else None

    def unplanned(
        self, planned: Collection[tuple[int, str]], parts: Mapping[str, float], seen_today: Collection[str]
    ) -> list[list[Farm]]:
        """Return by round the farms that have no call among those `planned`, as round and farm.

        `parts` are by farm the amounts of its planned parts.
        An inspection of today serves a farm that has just become due, too.
        """
        rounds = [
            [
                farm
                for farm in farms.values()
                if (number, farm.id) not in planned and farm.id not in seen_today
            ]
            for number, farms in enumerate(self.rounds, 1)
        ]
        # The next inspection is the repeat of a visit.
        inspected = {farm_id for farms in self.rounds[1:] for farm_id in farms}
        rounds[0] = [farm for farm in rounds[0] if farm.id not in inspected or not self.last_visit(farm)]
        job = self.garage.job
        rests = ((farm, round(job.amount_at(farm) - parts.get(farm.id, 0), 2)) for farm in rounds[0])
        rounds[0] = [
            part_of(job, farm, rest) if farm.id in parts else farm
            for farm, rest in rests
            if rest > 0 or farm.id not in parts
        ]
        return rounds

    def last_visit(self, farm: Farm) -> PastCall | None:
        """Return its last call, if that counts for the state that the farm is in now."""
        calls = self._calls_at(farm)
        if not calls or not self.garage.job.repeats:
            return None
        last = calls[-1]
        if farm.under_suspicion:
            is_sampled = last.on_suspicion or (farm.id, last.arrive) in self.garage.history.pending
            return last if is_sampled else None
        if farm.is_contact:  # Samples that wait at the laboratory may be older than the contact.
            return last if last.contact else None
        is_older = farm.zone_began is not None and last.arrive.date() < farm.zone_began
        # The zone may be older than it seems, where its first cases have no date.
        return None if is_older and Zone[last.zone.upper()] < farm.zone else last

    def is_repeat(self, farm: Farm) -> bool:
        """Whether it has been seen since it came into its zone."""
        last = self.last_visit(farm)
        return last is not None and last.risk >= farm.risk

    def last_day(self, farm: Farm) -> datetime.date | None:
        calls = self._calls_at(farm)
        return calls[-1].arrive.date() if calls else None

    def _calls_at(self, farm: Farm) -> list[PastCall]:
        """Work long before a case was confirmed was for an earlier infection, and not on suspicion."""
        garage = self.garage
        calls = garage.history.by_farm.get((garage.job.name, farm.id), [])
        if not (garage.job.serves_infected and farm.confirmed):
            return calls
        days = garage.scenario.settings.tracing_days
        return [call for call in calls if (farm.confirmed - call.arrive.date()).days <= days]

    def _last_round(self, farm: Farm) -> int:
        return max((call.round for call in self._calls_at(farm)), default=0)

    def _still_to_serve(self, farm: Farm) -> Farm | None:
        job = self.garage.job
        if job.repeats:
            last = self.last_visit(farm)
            is_due = last is None or last.arrive.date() + job.repeat_days * DAY <= self.garage.today
            return farm if is_due else None
        if not (calls := self._serving(farm)):
            return farm
        if not all(call.part for call in calls):
            return None
        rest = round(job.amount_at(farm) - sum(call.part or 0 for call in calls), 2)
        return part_of(job, farm, rest) if rest > 0 else None

    def _serving(self, farm: Farm) -> list[PastCall]:
        """Return the calls that were made for its present order."""
        garage = self.garage
        order = garage.job.order_of(farm.id)
        calls = self._calls_at(farm)
        if order.is_dated:
            return [call for call in calls if call.due == order.due]
        if garage.job.is_cargo_round:
            recent = (call for call in calls if call.arrive.date() >= garage.today - DAY)
            return [call for call in recent if garage.day_of_call(call) >= garage.today]
        return calls

    def _list_as_not_due(self, farm: Farm, outcome: Outcome) -> None:
        """A visit that is only presumed is no reason: it stands in the plan's past."""
        job = self.garage.job
        calls = self._calls_at(farm)
        order = job.order_of(farm.id)
        if not calls or calls[-1].presumed or (job.is_cargo_round and not order.is_dated):
            return
        if not job.repeats:
            again = " To order it again, give its row a new `due`." if order.is_dated else ""
            why = f"has had its {job.labels.call.removeprefix('a ')} on {calls[-1].arrive.date()}."
            outcome.exclude(farm, "not-due", why + again)
            return
        day = max(calls[-1].arrive.date(), job.order_of(farm.id).last_visit or datetime.date.min)
        result = (
            " Its result is awaited." if (farm.id, calls[-1].arrive) in self.garage.history.pending else ""
        )
        outcome.exclude(
            farm, "not-due", f"was visited on {day}, and is due on {day + job.repeat_days * DAY}.{result}"
        )


def unconfirmed_calls(garage: Garage, past: Collection[PastCall]) -> Iterator[Notice]:
    job = garage.job
    calls = [call for call in past if call.presumed and call.kind == job.name]
    if not calls:
        return
    farms = list(dict.fromkeys(call.farm for call in reversed(calls)))
    yield Notice(
        "unconfirmed",
        f"Record whether these calls were made or missed. {job.labels.title}: {counted(len(calls), 'call')} "
        f"of earlier plans {'is' if len(calls) == 1 else 'are'} not on record, at {listed(farms)}. Such a "
        "call is presumed to have been made on time, and is not made up for.",
        tuple(farms),
    )
