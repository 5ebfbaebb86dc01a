"""The calls that were made."""

import datetime
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from epiroute.plan import PastCall
from epiroute.scenario import Call


class MadeCalls(NamedTuple):
    """`cleanings` are by vehicle the times at which it should have been cleaned."""

    calls: Sequence[PastCall]
    cleanings: dict[str, list[datetime.datetime]]


def recorded_calls(record: Iterable[Call]) -> MadeCalls:
    calls = [
        PastCall(
            farm=call.farm,
            vehicle=call.vehicle or None,
            kind=call.kind,
            arrive=call.arrive,
            leave=call.leave,
            presumed=False,
        )
        for call in record
        if call.outcome == "done"
    ]
    return MadeCalls(calls, {})
