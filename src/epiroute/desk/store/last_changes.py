"""Each person's last change, with what it takes to undo it. It is written in the change's transaction."""

import datetime
from typing import Any, NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import Connection, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.store import log
from epiroute.desk.store.tables import last_changes, now
from epiroute.export.names import printable
from epiroute.text.worded import told, with_wording, worded


class LastChange(BaseModel):
    number: int = Field(description="Send it to undo the change.")
    at: datetime.datetime
    words: str


class Reversal(NamedTuple):
    """`kind` says which part of the desk reads `content`, which is JSON."""

    kind: str
    content: Any
    words: str


def keep(connection: Connection, who: str, reversal: Reversal) -> None:
    """Call it after the change is logged, since it takes the number of that entry."""
    forget(connection, who)
    row = reversal._replace(words=printable(reversal.words))._asdict()
    row["wording"] = log.stored_wording(reversal.words)
    connection.execute(
        last_changes.insert(), {"who": who, "number": log.last_number(connection), "at": now(), **row}
    )


def forget(connection: Connection, who: str) -> None:
    connection.execute(last_changes.delete().filter_by(who=who))


def of(connection: Connection, who: str) -> LastChange | None:
    columns = last_changes.c["number", "at", "words", "wording"]
    if (row := connection.execute(select(*columns).filter_by(who=who)).first()) is None:
        return None
    return LastChange(
        number=row.number, at=row.at, words=printable(told(with_wording(row.words, row.wording)))
    )


def reversal_of(connection: Connection, who: str, number: int) -> Reversal:
    row = connection.execute(select(last_changes).filter_by(who=who, number=number)).first()
    if row is None:
        raise RefusedError(
            "changed-meanwhile",
            worded("Look at your last change again. Only that one can be undone, and only once."),
        )
    return Reversal(row.kind, row.content, with_wording(row.words, row.wording))
