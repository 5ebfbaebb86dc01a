"""Keeps the current state, and makes each change to it durable before it is acknowledged."""

import datetime
import threading
from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

from sqlalchemy import Connection, select

from epiroute.desk.outbreak.changes import Change, changed
from epiroute.desk.outbreak.differences import lifted_zones
from epiroute.desk.outbreak.edits import Edit, Target
from epiroute.desk.outbreak.register import Register
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.stored import store_inputs
from epiroute.desk.refusals import RefusedError
from epiroute.desk.store import log, tables
from epiroute.desk.store.database import Database
from epiroute.desk.store.documents import Document
from epiroute.scenario import Inputs


class Logged(NamedTuple):
    action: str
    subject: str
    message: str


Step = Callable[[State], tuple[State, list[Logged]]]
"""Gives the next state and its lines in the log. With no line, nothing is stored."""


class Keeper:
    def __init__(self, database: Database, inputs: Inputs) -> None:
        """`inputs` are the scenario's files, with which an empty database begins."""
        self._database = database
        self._roads = inputs.roads
        self._turn = threading.RLock()
        self._state: State | None = None
        with database.writing() as connection:
            if connection.scalar(select(tables.state.c.register)) is None:
                first = Register(inputs.roads, store_inputs(inputs), {})
                connection.execute(tables.state.update().values(register=first.document.keep(connection)))
                log.record(connection, log.DESK_ITSELF, "load", "Read the scenario's files.")

    def current(self) -> State:
        """Return the state, read anew only if another process has changed it or a day has passed."""
        with self._database.reading() as connection:
            revision = connection.scalar(select(tables.state.c.revision))
        if (state := self._state) and (state.revision, state.day) == (revision, datetime.date.today()):
            return state
        with self._turn:
            state = self._state
            if not state or state.revision < revision or state.day != datetime.date.today():
                state = self._state = self._read()
            return state

    def change(self, changes: list[Change], who: str, *, note: str = "", confirm: bool = False) -> State:
        """Make all of the changes or none."""

        def step(state: State) -> tuple[State, list[Logged]]:
            after, messages = changed(state, changes, who)
            return after, [Logged(*target, message) for target, message in messages.items()]

        return self.advance(step, who, note=note, confirm=confirm)

    def advance(self, step: Step, who: str, *, note: str = "", confirm: bool = False) -> State:
        with self._turn:
            while True:  # The work is done outside the transaction, and again if another process came first.
                before = self.current()
                after, lines = step(before)
                if not lines:
                    return before
                if (lifted := lifted_zones(before.scenario, after.scenario)) and not confirm:
                    raise RefusedError("lifts-zone", *lifted)
                with self._database.writing() as connection:
                    if connection.scalar(select(tables.state.c.revision)) != before.revision:
                        continue
                    _write(connection, before, after)
                    for action, subject, message in lines:
                        log.record(connection, who, action, message, subject=subject, note=note)
                    if lifted:
                        log.record(connection, who, "lift", " ".join(lifted))
                self._state, self._roads = after, after.register.roads
                return after

    def _read(self) -> State:
        known = self._state and self._state.register
        with self._database.writing() as connection:  # So that no writer comes between these queries.
            revision, digest = connection.execute(select(tables.state)).one()
            edits = [Edit(**row) for row in connection.execute(select(tables.edits)).mappings()]
            if not known or known.document.digest != digest:
                known = Register.restored(Document.fetch(connection, digest), self._roads)
        return State(revision, known, {edit.target: edit for edit in edits})


def _write(connection: Connection, before: State, after: State) -> None:
    connection.execute(tables.state.update().values(revision=after.revision))
    if after.register is not before.register:
        connection.execute(tables.state.update().values(register=after.register.document.keep(connection)))
    table = tables.edits
    for kind, id in _not_in(after, before):
        connection.execute(table.delete().where(table.c.kind == kind, table.c.id == id))
    if added := _not_in(before, after):
        connection.execute(table.insert(), [asdict(after.edits[target]) for target in added])


def _not_in(state: State, other: State) -> list[Target]:
    """Return the targets of those edits of `other` that `state` lacks."""
    return [target for target, edit in other.edits.items() if state.edits.get(target) is not edit]
