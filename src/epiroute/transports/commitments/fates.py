"""What becomes of the farms that a trip no longer calls at, in words."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from epiroute.errors import listed
from epiroute.plan import LeftOut, Stop, Trip
from epiroute.transports.commitments.garage import Garage

FARMS_NAMED = 30


@dataclass(frozen=True, eq=False)
class Fates:
    """`trips` and `left_out` are one job's in the new plan."""

    garage: Garage
    trips: Sequence[Trip]
    left_out: Sequence[LeftOut]

    def of(self, stops: Sequence[Stop], earlier: Trip) -> str:
        by_fate: dict[tuple[str, str], list[str]] = defaultdict(list)
        for stop in stops:
            by_fate[self._fate(stop, earlier)].append(stop.farm)
        return " ".join(
            f"{listed(farms, FARMS_NAMED)} {many if farms[1:] else one}."
            for (one, many), farms in by_fate.items()
        )

    def is_still_due(self, stop: Stop, earlier: Trip) -> bool:
        return (earlier.round, stop.farm) in self._trips_ahead or self._has_failed(stop.farm)

    def _fate(self, stop: Stop, earlier: Trip) -> tuple[str, str]:
        """Return it in words that go on from one farm's name, and from several."""
        job = self.garage.job
        farm = self.garage.scenario.farm_by_id.get(stop.farm)
        if farm is None:
            return _is("no longer in the register")
        if farm.infected and not job.serves_infected:
            return _is("infected")
        if other := self._trips_ahead.get((earlier.round, farm.id)):
            if farm.under_suspicion and job.shape == "visit":
                return f"is suspected, and goes to trip {other}", f"are suspected, and go to trip {other}"
            return f"goes to trip {other}", f"go to trip {other}"
        if farm.under_suspicion and job.calls_at == "healthy":
            return _is("under suspicion")
        if (entry := self._left_out.get(farm.id)) and entry.reason == "movement-ban":
            return _is("under the movement ban")
        if entry and entry.reason == "disinfected":
            return "has been disinfected", "have been disinfected"
        if self._has_failed(farm.id):
            return "cannot be served", "cannot be served"
        if (job.name, farm.id) in self.garage.history.by_farm:
            return "has had its call", "have had their calls"
        return "needs no call", "need no call"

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


def _is(state: str) -> tuple[str, str]:
    return f"is {state}", f"are {state}"
