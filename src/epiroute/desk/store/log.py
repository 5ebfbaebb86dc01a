"""Who changed what. An entry is written in the same transaction as its change."""

import datetime
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import Connection, func, select

from epiroute.desk.store.tables import log, now
from epiroute.export.names import printable
from epiroute.text import current_locale
from epiroute.text.locales import ENGLISH
from epiroute.text.worded import Worded, told, with_wording
from epiroute.text.wording import Wording

DESK_ITSELF = "epiroute"
DRIVER = "driver"
"""The action of a driver's entry that no operator has to act on."""


class LogEntry(BaseModel):
    number: int
    at: datetime.datetime
    who: str
    action: str = Field(
        description="A change's `kind`, or another word, such as clock, lift, load, plan, token or undo."
    )
    subject: str = Field(description="The id of the farm, site or setting concerned, or empty.")
    message: str
    language: str = Field(description="Of `message`: the request's, or en if it cannot be told in that.")
    note: str


def record(
    connection: Connection, who: str, action: str, message: str, *, subject: str = "", note: str = ""
) -> None:
    record_all(connection, who, [(action, subject, message)], note=note)


def record_all(connection: Connection, who: str, lines: Iterable[tuple[str, str, str]], *, note: str) -> None:
    """Each line is an action, a subject and a message in English. One statement writes them all.

    A message that is `worded` is later told in each reader's language.
    """
    shared = {"at": now(), "who": who, "note": printable(note)}
    rows = [
        {
            **shared,
            "action": action,
            "subject": printable(subject),
            "message": printable(message),
            "wording": stored_wording(message),
        }
        for action, subject, message in lines
    ]
    connection.execute(log.insert(), rows)


def entries(connection: Connection, *, subject: str | None, before: int | None, most: int) -> list[LogEntry]:
    """Return the newest first."""
    query = select(log).order_by(log.c.number.desc()).limit(most)
    if subject is not None:
        query = query.where(log.c.subject == printable(subject))
    if before is not None:
        query = query.where(log.c.number < before)
    return [_entry(**row) for row in connection.execute(query).mappings()]


def stored_wording(message: str) -> Wording | None:
    return message.wording if isinstance(message, Worded) else None


def _entry(message: str, wording: Wording | None, **fields: Any) -> LogEntry:
    text = printable(told(with_wording(message, wording)))
    return LogEntry(
        message=text, language=ENGLISH if text == message else current_locale().language, **fields
    )


def last_number(connection: Connection) -> int:
    return connection.scalar(select(func.max(log.c.number))) or 0


def last_change(connection: Connection) -> int:
    """Return the number of the last entry, drivers' routine left aside."""
    query = select(log.c.number).where(log.c.action != DRIVER).order_by(log.c.number.desc()).limit(1)
    return connection.scalar(query) or 0
