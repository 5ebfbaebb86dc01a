"""Each vehicle's entries added up, and kept until it sends another. So a phone's poll needs no query."""

import threading
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from epiroute.desk.drivers.entries import Reported, standing
from epiroute.desk.store.database import Database
from epiroute.desk.store.tables import entries

_MAX_ADDED_UP = 400  # Several days of a busy vehicle.
_NEWEST = (
    select(entries)
    .where(entries.c.vehicle == bindparam("vehicle"))
    .order_by(entries.c.number.desc())
    .limit(_MAX_ADDED_UP)
)
_SENDERS = select(entries.c.vehicle).where(entries.c.number > bindparam("after")).distinct()
_LAST = select(func.max(entries.c.number))


class Said(NamedTuple):
    """`reported` goes by trip and stop. `read` holds the keys of the notices that were acknowledged."""

    reported: dict[str, dict[str, Reported]]
    read: set[str]


class Tally:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._by_vehicle: dict[str, Said] = {}
        self._last = 0
        self._restores = database.restores
        self._adding = threading.Lock()

    def of(self, vehicle: str) -> Said:
        with self._adding:
            last = self._database.remembered(entries, "last", _last_number)
            if self._restores != self._database.restores or last < self._last:
                self._restores = self._database.restores
                self._by_vehicle.clear()
            elif last > self._last and self._by_vehicle:
                with self._database.reading() as connection:
                    for sender in connection.scalars(_SENDERS, {"after": self._last}):
                        self._by_vehicle.pop(sender, None)
            self._last = last
            if vehicle not in self._by_vehicle:
                with self._database.reading() as connection:
                    rows = connection.execute(_NEWEST, {"vehicle": vehicle}).all()[::-1]
                read = {row.stop for row in rows if row.kind == "read"}
                self._by_vehicle[vehicle] = Said(standing(rows), read)
            return self._by_vehicle[vehicle]


def _last_number(connection: Connection) -> int:
    return connection.scalar(_LAST) or 0
