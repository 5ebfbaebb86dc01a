"""The trips that operators have pinned or unpinned in a plan. The stored plan itself never changes."""

from sqlalchemy import Connection, select

from epiroute.desk.store.database import Database
from epiroute.desk.store.tables import pins

Pins = frozenset[tuple[str, bool]]
"""Trips by id, each with whether it is pinned. Any other trip is as the planner left it."""


def of_plan(connection: Connection, number: int) -> Pins:
    rows = connection.execute(select(pins.c.trip, pins.c.pinned).filter_by(plan=number))
    return frozenset((row.trip, row.pinned) for row in rows)


def remembered(database: Database, number: int) -> Pins:
    return database.remembered(pins, number, lambda connection: of_plan(connection, number))


def mark(connection: Connection, number: int, trip: str, *, pinned: bool) -> None:
    connection.execute(pins.delete().filter_by(plan=number, trip=trip))
    connection.execute(pins.insert(), {"plan": number, "trip": trip, "pinned": pinned})
