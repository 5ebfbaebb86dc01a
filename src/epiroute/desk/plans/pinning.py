"""Pins and unpins the trips of the latest plan. That makes no new plan, since no driver's sheet changes."""

import datetime

from epiroute.desk.errors import RefusedError
from epiroute.desk.plans.archive import Archive, latest_number
from epiroute.desk.store import last_changes, log, pins
from epiroute.desk.store.database import Database
from epiroute.desk.store.last_changes import Reversal
from epiroute.errors import InputError
from epiroute.export.times import end_of
from epiroute.plan import Schedule, Trip
from epiroute.text.worded import worded

PIN = "pin"


class Pinning:
    def __init__(self, database: Database, archive: Archive) -> None:
        self._database = database
        self._archive = archive

    def pin(self, number: int, trip_id: str, who: str, now: datetime.datetime, *, pinned: bool) -> None:
        """A trip that is so already stays as it is."""
        if (found := self._find(number, trip_id)) is None:
            raise RefusedError(
                "not-found",
                worded(
                    'Choose another trip. Plan {number} has no trip "{trip}".', number=number, trip=trip_id
                ),
            )
        if pinned and end_of(found[1]) <= now:
            raise InputError(worded("Choose a trip that has not ended. Trip {trip} is over.", trip=trip_id))
        self._mark(number, *found, who, pinned=pinned)

    def undo(self, reversal: Reversal, who: str) -> None:
        """It also holds for a later plan, while the trip has the same vehicle and day."""
        was = reversal.content
        latest = self._archive.latest()
        found = self._find(latest.number, was["trip"]) if latest else None
        if not (latest and found) or _place_of(*found) != was["place"] or found[1].pinned == was["pinned"]:
            raise RefusedError(
                "changed-meanwhile",
                worded(
                    "Look at trip {trip} again. It has changed since, and nothing was undone.",
                    trip=was["trip"],
                ),
            )
        self._mark(latest.number, *found, who, pinned=was["pinned"], undone=reversal)

    def _find(self, number: int, trip_id: str) -> tuple[Schedule, Trip] | None:
        return next((each for each in self._archive.get(number).plan.trips() if each[1].id == trip_id), None)

    def _mark(
        self,
        number: int,
        schedule: Schedule,
        trip: Trip,
        who: str,
        *,
        pinned: bool,
        undone: Reversal | None = None,
    ) -> None:
        place = _place_of(schedule, trip)
        message = worded("Unpinned trip {trip}.", trip=trip.id)
        if pinned:
            vehicle = schedule.vehicle_of(trip)
            message = worded(
                "Pinned trip {trip} to {vehicle} on {date}.", trip=trip.id, vehicle=vehicle, date=trip.date
            )
        with self._database.writing() as connection:
            if latest_number(connection) != number:
                raise RefusedError(
                    "outdated",
                    worded("Look at the trip again. Plan {number} has been replaced.", number=number),
                )
            if dict(pins.of_plan(connection, number)).get(trip.id, trip.pinned) == pinned:
                return
            pins.mark(connection, number, trip.id, pinned=pinned)
            if undone:
                log.record(
                    connection,
                    who,
                    "undo",
                    worded("Undone: {change}", change=undone.words),
                    subject=schedule.site,
                )
                last_changes.forget(connection, who)
            else:
                log.record(connection, who, PIN, message, subject=schedule.site)
                was = {"trip": trip.id, "place": place, "pinned": not pinned}
                last_changes.keep(connection, who, Reversal(PIN, was, message))


def _place_of(schedule: Schedule, trip: Trip) -> str:
    return f"{schedule.vehicle_of(trip)} on {trip.date}"
