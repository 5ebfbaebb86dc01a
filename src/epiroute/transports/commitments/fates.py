"""What becomes of the farms that a trip no longer calls at, in words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from epiroute.plan import LeftOut, Stop, Trip
from epiroute.text import NN_
from epiroute.text.wording import Wording, listing, plural_phrase
from epiroute.transports.commitments.garage import Garage

FARMS_NAMED = 30
_SENTENCES = {
    "gone": NN_("{farms} is no longer in the register.", "{farms} are no longer in the register."),
    "infected": NN_("{farms} is infected.", "{farms} are infected."),
    "suspected": NN_("{farms} is under suspicion.", "{farms} are under suspicion."),
    "moved": NN_("{farms} goes to trip {trip}.", "{farms} go to trip {trip}."),
    "suspected-moved": NN_(
        "{farms} is suspected, and goes to trip {trip}.", "{farms} are suspected, and go to trip {trip}."
    ),
    "movement-ban": NN_("{farms} is under the movement ban.", "{farms} are under the movement ban."),
    "disinfected": NN_("{farms} has been disinfected.", "{farms} have been disinfected."),
    "failed": NN_("{farms} cannot be served.", "{farms} cannot be served."),
    "served": NN_("{farms} has had its call.", "{farms} have had their calls."),
    "not-due": NN_("{farms} needs no call.", "{farms} need no call."),
}


class Fate(NamedTuple):
    """`trip` is the one that a moved farm goes to."""

    code: str
    trip: str = ""


def fate_of(fate: Fate, farms: Sequence[str]) -> Wording:
    trip = {"trip": fate.trip} if fate.trip else {}
    return plural_phrase(*_SENTENCES[fate.code], len(farms), farms=listing(farms, FARMS_NAMED), **trip)


@dataclass(frozen=True, eq=False)
class Fates:
    """`trips` and `left_out` are one job's in the new plan."""

    garage: Garage
    trips: Sequence[Trip]
    left_out: Sequence[LeftOut]

    def of(self, stops: Sequence[Stop], earlier: Trip) -> list[Wording]:
        by_fate: dict[Fate, list[str]] = defaultdict(list)
        for stop in stops:
            by_fate[self._fate(stop, earlier)].append(stop.farm)
        return [fate_of(fate, farms) for fate, farms in by_fate.items()]

    def is_still_due(self, stop: Stop, earlier: Trip) -> bool:
        return (earlier.round, stop.farm) in self._trips_ahead or self._has_failed(stop.farm)

    def _fate(self, stop: Stop, earlier: Trip) -> Fate:
        job = self.garage.job
        farm = self.garage.scenario.farm_by_id.get(stop.farm)
        if farm is None:
            return Fate("gone")
        if farm.infected and not job.serves_infected:
            return Fate("infected")
        if other := self._trips_ahead.get((earlier.round, farm.id)):
            return Fate(
                "suspected-moved" if farm.under_suspicion and job.shape == "visit" else "moved", other
            )
        if farm.under_suspicion and job.calls_at == "healthy":
            return Fate("suspected")
        if (entry := self._left_out.get(farm.id)) and entry.reason in ("movement-ban", "disinfected"):
            return Fate(entry.reason)
        if self._has_failed(farm.id):
            return Fate("failed")
        return Fate("served" if (job.name, farm.id) in self.garage.history.by_farm else "not-due")

    def _has_failed(self, farm_id: str) -> bool:
        return farm_id in self._left_out and self._left_out[farm_id].failed

    @cached_property
    def _left_out(self) -> Mapping[str, LeftOut]:
        return {entry.farm: entry for entry in self.left_out}

    @cached_property
    def _trips_ahead(self) -> Mapping[tuple[int, str], str]:
        now = self.garage.now
        return {
            (trip.round, stop.farm): trip.id
            for trip in self.trips
            for stop in trip.stops
            if stop.arrive >= now
        }
