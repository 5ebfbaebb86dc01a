"""What a phone sends, and how it is kept. An entry never changes: a slip is taken back by another."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, BaseModel, Field, StringConstraints
from sqlalchemy import Connection, Row, RowMapping, select

from epiroute.desk.drivers.roster import Deed
from epiroute.desk.outbreak.changes import Asked
from epiroute.desk.store.tables import entries
from epiroute.export.names import printable
from epiroute.plan import LocalTime
from epiroute.text.worded import told, with_wording

MAX_AT_ONCE = 100
_Key = Annotated[str, StringConstraints(max_length=1000, pattern=r"^[^\x00]*$")]
_CONTRADICTS = {"arrived": "missed", "done": "missed", "missed": "done"}
Reported = dict[Deed, LocalTime]
"""What stands reported at one stop, and for when."""


class Contact(Asked):
    """What the two clocks showed when the phone last heard from the desk."""

    phone: AwareDatetime
    desk: AwareDatetime


class Entry(Asked):
    """`read` acknowledges a `notice`. Every other kind is of a `stop` on a `trip`."""

    id: str = Field(pattern=r"^[A-Za-z0-9_-]{8,64}$", description="Made on the phone. It counts only once.")
    kind: Deed | Literal["read"]
    undo: bool = Field(default=False, description="Takes back what was reported of this kind at this stop.")
    plan: _Key = Field(default="", description="The `plan` of the work that the phone showed.")
    trip: _Key = ""
    stop: _Key = ""
    notice: _Key = ""
    made: AwareDatetime = Field(description="By the phone's clock, which may be wrong.")
    contact: Contact | None = None


class Batch(Asked):
    sent: AwareDatetime = Field(description="By the phone's clock.")
    entries: list[Entry] = Field(max_length=MAX_AT_ONCE, description="In the order in which they were made.")


class Delivery(BaseModel):
    """Every entry that is not `refused` is on the disk, whether it came now or before."""

    refused: dict[str, str] = Field(description="By id, the reason. Sending it again does not help.")


class KeptEntry(BaseModel):
    number: int
    vehicle: str
    kind: Deed | Literal["read"]
    undo: bool
    trip: str
    farm: str = Field(description="Empty at a border or a site.")
    place: str = Field(description="The stop in words, or what was read.")
    time: LocalTime = Field(description="When it was made, as the record of calls has it.")
    received: datetime.datetime
    remark: str = Field(description="What an operator should check. Usually empty.")


def kept_entry(row: RowMapping) -> KeptEntry:
    """Its remark is in the current language."""
    remark = printable(told(with_wording(row["remark"], row["wording"])))
    return KeptEntry.model_validate({**row, "remark": remark})


def standing(rows: Iterable[Row[Any]]) -> dict[str, dict[str, Reported]]:
    """Return by trip and stop what these entries, oldest first, add up to. driver/store.js does the same."""
    by_trip: dict[str, dict[str, Reported]] = defaultdict(dict)
    for row in rows:
        if row.kind == "read":
            continue
        reported: dict[Any, datetime.datetime] = by_trip[row.trip].setdefault(row.stop, {})
        if row.undo:
            reported.pop(row.kind, None)
        else:
            reported.pop(_CONTRADICTS.get(row.kind), None)
            reported.setdefault(row.kind, row.time)
    return by_trip


def listed_entries(
    connection: Connection, most: int, *, has_remark: bool, **values: str | None
) -> list[KeptEntry]:
    """Return the newest first."""
    query = select(entries).filter_by(**{name: value for name, value in values.items() if value is not None})
    if has_remark:
        query = query.where(entries.c.remark != "")
    rows = connection.execute(query.order_by(entries.c.number.desc()).limit(most))
    return [kept_entry(row) for row in rows.mappings()]
