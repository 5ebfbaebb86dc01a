"""The contacts that movements of animals make."""

import datetime
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from epiroute.errors import Notice, counted, listed
from epiroute.scenario.cells.times import DAY_MINUTES
from epiroute.scenario.model.movements import NOT_GIVEN, Movements
from epiroute.tracing.contacts.results import Contact
from epiroute.tracing.contacts.search import Edges


class MovementContacts:
    """Those of the window. `numbers` gives each holding's number by its id."""

    def __init__(
        self, movements: Movements, numbers: Mapping[str, int], since: datetime.date, until: datetime.date
    ) -> None:
        self._movements = movements
        origin = movements.origin
        destination = movements.destination
        self._is_in_window = (since.toordinal() <= movements.day) & (movements.day <= until.toordinal())
        self._lacks_id = (origin == NOT_GIVEN) | (destination == NOT_GIVEN)
        self._indexes = np.flatnonzero(self._is_in_window & ~self._lacks_id & (origin != destination))
        number = np.array([numbers[id] for id in movements.ids], np.int32)
        midnight = movements.day[self._indexes].astype(np.int64) * DAY_MINUTES
        minutes = movements.minutes[self._indexes]
        self.edges = Edges(
            number[origin[self._indexes]],
            number[destination[self._indexes]],
            midnight + np.where(minutes == NOT_GIVEN, DAY_MINUTES - 1, minutes),
            midnight + np.maximum(minutes, 0),
        )

    def contact(self, edge: int) -> Contact:
        movements = self._movements
        index = self._indexes.item(edge)
        minutes = movements.minutes.item(index)
        animals = movements.animals.item(index)
        return Contact(
            movements.ids[movements.origin.item(index)],
            movements.ids[movements.destination.item(index)],
            "movement",
            datetime.date.fromordinal(movements.day.item(index)),
            None if minutes == NOT_GIVEN else datetime.time(*divmod(minutes, 60)),
            row=movements.rows.item(index),
            animals=None if animals == NOT_GIVEN else animals,
            species=movements.species[index] if movements.species else "",
        )

    def warnings(self, traced: Collection[str]) -> Iterator[Notice]:
        movements = self._movements
        name = movements.report.name
        yield from movements.warnings
        if (span := movements.span) and not self._is_in_window.any():
            yield Notice(
                "no-movements",
                f"{name}: Choose another last day (`until`), or more `days`. No movement lies in the window. "
                f"The table runs from {span[0]} to {span[1]}.",
            )
        # Among a country's faulty rows, those of the cases themselves must not be overlooked.
        own = [number for number, id in enumerate(movements.ids) if id in traced]
        is_own = np.isin(movements.origin, own) | np.isin(movements.destination, own)
        is_lost = is_own & ((movements.day == NOT_GIVEN) | (self._is_in_window & self._lacks_id))
        if rows := list(map(str, movements.rows[is_lost])):
            named = {*movements.origin[is_lost], *movements.destination[is_lost]}
            farms = sorted(movements.ids[number] for number in own if number in named)
            yield Notice(
                "untraced-movement",
                f"{name}, {'rows' if rows[1:] else 'row'} {listed(rows)}: Ask the keeper for what is "
                f"missing. The chains of {listed(farms)} lack {counted(len(rows), 'movement')} with no date "
                "or no id.",
                tuple(farms),
            )
