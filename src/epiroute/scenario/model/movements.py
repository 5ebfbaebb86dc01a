"""Movements of animals. A country has millions, so they are kept as arrays, and read only for tracing."""

import datetime
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epiroute.arrays import Int32s
from epiroute.errors import Notice
from epiroute.scenario.model.premises import TableReport

NOT_GIVEN = -1


@dataclass(frozen=True, eq=False)
class MovementSource:
    """The setting `movements`, as it is `given` in the scenario at `path`. With None, that is the table."""

    path: Path
    given: Any = field(repr=False)  # It may hold a password.
    timezone: datetime.tzinfo | None = None


@dataclass(frozen=True, eq=False)
class Movements:
    """The rows of the table. A number that a row lacks is `NOT_GIVEN`.

    `origin` and `destination` are places in `ids`, which are spelled as the register has them.
    `day` is a date's ordinal, and `minutes` count from local midnight. `rows` are the numbers in the file.
    """

    ids: list[str]
    origin: Int32s
    destination: Int32s
    day: Int32s
    minutes: Int32s
    animals: Int32s
    species: list[str]
    rows: Int32s
    report: TableReport
    warnings: tuple[Notice, ...] = ()

    @property
    def span(self) -> tuple[datetime.date, datetime.date] | None:
        """The first and the last date."""
        days = self.day[self.day != NOT_GIVEN]
        if not len(days):
            return None
        return datetime.date.fromordinal(days.min()), datetime.date.fromordinal(days.max())
