"""The contacts that vehicles make: from each call to every later one within the carrying time."""

import datetime
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from epiroute.errors import InputError, Notice, counted, listed
from epiroute.plan import PastCall
from epiroute.scenario.cells.times import DAY_MINUTES
from epiroute.tracing.contacts.calls import MadeCalls
from epiroute.tracing.contacts.results import Contact
from epiroute.tracing.contacts.search import Edges, spread_ranges

MAX_PAIRS = 10_000_000


class VehicleContacts:
    """Those whose second call lies in the window. `numbers` gives each holding's number by its id."""

    def __init__(
        self,
        made: MadeCalls,
        numbers: Mapping[str, int],
        since: datetime.date,
        until: datetime.date,
        carry_hours: float,
    ) -> None:
        start = since.toordinal() * DAY_MINUTES
        carry_minutes = round(carry_hours * 60)
        calls = [
            call
            for call in made.calls
            if call.arrive.date() <= until and _last_minute(call) + carry_minutes >= start
        ]
        self._unnamed = [call for call in calls if not call.vehicle]
        calls = sorted((call for call in calls if call.vehicle), key=lambda c: (_vehicle_key(c), c.arrive))
        self._calls = calls
        self._cleanings = defaultdict(list, {name: sorted(times) for name, times in made.cleanings.items()})

        farm = np.array([numbers[call.farm] for call in calls], np.int32)
        arrive = np.array([_minute(call.arrive) for call in calls], np.int64)
        last = np.array(list(map(_last_minute, calls)), np.int64)
        is_timed = np.array([_time_of(call) is not None for call in calls], np.bool_)
        vehicle = np.unique(list(map(_vehicle_key, calls)), return_inverse=True)[1].astype(np.int64) << 32
        # A call with no time may come after any other of its day, so the pairs start from midnight.
        starts = np.searchsorted(vehicle + arrive, vehicle + arrive - arrive % DAY_MINUTES)
        ends = np.searchsorted(vehicle + arrive, vehicle + last + carry_minutes, "right")
        if (ends - starts).sum() > MAX_PAIRS:
            raise InputError(
                "Trace fewer days, or set a lower carry_hours under [biosecurity]. The vehicles make more "
                f"than the limit of {MAX_PAIRS:,} pairs of calls."
            )
        first, second = spread_ranges(starts, ends)
        is_later = (arrive[second] >= arrive[first]) | ~is_timed[second]
        is_contact = is_later & (arrive[second] >= start) & (farm[first] != farm[second])
        self._first = first = first[is_contact].astype(np.int32)
        self._second = second = second[is_contact].astype(np.int32)
        self.edges = Edges(
            farm[first],
            farm[second],
            np.minimum(last[first], last[second]),
            np.maximum(arrive[first], arrive[second]),
        )

    def contact(self, edge: int) -> Contact:
        first = self._calls[self._first[edge]]
        second = self._calls[self._second[edge]]
        cleanings = self._cleanings[first.vehicle or ""]
        return Contact(
            first.farm,
            second.farm,
            "vehicle",
            second.arrive.date(),
            _time_of(second),
            vehicle=first.vehicle or "",
            first_date=first.arrive.date(),
            first_time=_time_of(first),
            presumed=first.presumed or second.presumed,
            cleaning=bisect_left(cleanings, first.arrive) < bisect_left(cleanings, second.arrive),
        )

    def warnings(self) -> Iterator[Notice]:
        if calls := self._unnamed:
            named = listed([f"{call.farm} on {call.arrive.date()}" for call in calls])
            yield Notice(
                "call-no-vehicle",
                f"Add the vehicle to the record of calls. {counted(len(calls), 'call')} with no vehicle "
                f"cannot be traced: {named}.",
                tuple(dict.fromkeys(call.farm for call in calls)),
            )


def _vehicle_key(call: PastCall) -> str:
    """No table fixes how a contractor's number plate is spelled."""
    return (call.vehicle or "").casefold().replace(" ", "")


def _time_of(call: PastCall) -> datetime.time | None:
    """The record has 00:00 for a call with a date alone."""
    time = call.arrive.time()
    return None if time == datetime.time() and not call.presumed else time


def _minute(moment: datetime.datetime) -> int:
    return moment.toordinal() * DAY_MINUTES + moment.hour * 60 + moment.minute


def _last_minute(call: PastCall) -> int:
    """Return the latest time at which the vehicle may still have been at the farm."""
    arrive = _minute(call.arrive) + (DAY_MINUTES - 1 if _time_of(call) is None else 0)
    return max(arrive, _minute(call.leave or call.arrive))
