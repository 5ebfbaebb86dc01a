"""Each person's last change, with what it takes to undo it. It is written in the change's transaction."""

import datetime
from typing import Any, NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import Connection, select

from epiroute.desk.errors import RefusedError
from epiroute.desk.store import log
from epiroute.desk.store.tables import last_changes, now
from epiroute.export.names import printable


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
    connection.execute(
        last_changes.insert(), {"who": who, "number": log.last_number(connection), "at": now(), **row}
    )


def forget(connection: Connection, who: str) -> None:
    connection.execute(last_changes.delete().filter_by(who=who))


def of(connection: Connection, who: str) -> LastChange | None:
    columns = last_changes.c["number", "at", "words"]
    row = connection.execute(select(*columns).filter_by(who=who)).mappings().first()
    return LastChange(**row) if row else None


def reversal_of(connection: Connection, who: str, number: int) -> Reversal:
    columns = last_changes.c[Reversal._fields]
    row = connection.execute(select(*columns).filter_by(who=who, number=number)).first()
    if row is None:
        raise RefusedError(
            "changed-meanwhile",
            "Look at your last change again. Only that one can be undone, and only once.",
        )
    return Reversal(*row)
