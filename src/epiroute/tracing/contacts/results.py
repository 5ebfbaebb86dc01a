"""What tracing finds."""

import datetime
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal, overload

from epiroute.errors import Notice
from epiroute.scenario import Farm
from epiroute.tracing.contacts.search import Tree


@dataclass(frozen=True, slots=True)
class Contact:
    """A way from one holding to another. `date` and `time` are those of the arrival; `time` may be unknown.

    A movement has the `row` of its table. A vehicle was at the first holding on `first_date`, at
    `first_time`. `presumed` says that one of its two calls was planned and is not in the record, and
    `cleaning` that the plan has a cleaning between them.
    """

    origin: str
    destination: str
    by: Literal["movement", "vehicle"]
    date: datetime.date
    time: datetime.time | None = None
    row: int | None = None
    animals: int | None = None
    species: str = ""
    vehicle: str = ""
    first_date: datetime.date | None = None
    first_time: datetime.time | None = None
    presumed: bool = False
    cleaning: bool = False

    def to_dict(self) -> dict[str, object]:
        """Return it as `epiroute trace --json` prints it."""
        fields: dict[str, object] = {
            "from": self.origin,
            "to": self.destination,
            "by": self.by,
            "date": self.date.isoformat(),
            "time": self.time and f"{self.time:%H:%M}",
            "row": self.row,
            "animals": self.animals,
            "species": self.species or None,
        }
        if self.by == "vehicle":
            fields |= {
                "vehicle": self.vehicle,
                "first_date": self.first_date and self.first_date.isoformat(),
                "first_time": self.first_time and f"{self.first_time:%H:%M}",
                "presumed": self.presumed,
                "cleaning": self.cleaning,
            }
        return {name: value for name, value in fields.items() if value is not None}


@dataclass(frozen=True, slots=True)
class Chain:
    """A holding that was reached, with the fewest `contacts` that reach it, in order of time."""

    farm: str
    contacts: tuple[Contact, ...]

    @property
    def steps(self) -> int:
        return len(self.contacts)


@dataclass(frozen=True, eq=False)
class Chains(Sequence[Chain]):
    """By steps, and then by id. Each is made when it is asked for, since one case may reach a country."""

    tree: Tree
    ids: Sequence[str]
    contact: Callable[[int], Contact]

    def __len__(self) -> int:
        return len(self.tree.holdings)

    @overload
    def __getitem__(self, index: int) -> Chain: ...
    @overload
    def __getitem__(self, index: slice) -> list[Chain]: ...
    def __getitem__(self, index: int | slice) -> Chain | list[Chain]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return Chain(self.ids[self.tree.holdings[index]], tuple(map(self.contact, self.tree.path(index))))

    @property
    def direct_count(self) -> int:
        return int((self.tree.steps == 1).sum())

    def numbered(self) -> Iterator[tuple[str, list[int]]]:
        """Yield each holding, with the numbers by which `contact` knows its contacts."""
        return zip(map(self.ids.__getitem__, self.tree.holdings.tolist()), self.tree.paths(), strict=True)


@dataclass(frozen=True, eq=False)
class Trace:
    """`back` are the holdings from which infection may have come, and `forward` where it may have gone."""

    farm: str
    back: Chains
    forward: Chains


@dataclass(frozen=True, eq=False)
class Tracing:
    """One trace for each farm that was asked for. Both `since` and `until` are days of the window.

    `movements` and `vehicle_contacts` count what lies in the window. `register` has the farms by id.
    """

    since: datetime.date
    until: datetime.date
    traces: tuple[Trace, ...]
    movements: int
    vehicle_contacts: int
    register: Mapping[str, Farm]
    warnings: tuple[Notice, ...]

    def to_json(self) -> str:
        """Return what `epiroute trace --json` prints."""
        return "".join(self.json_parts())

    def json_parts(self) -> Iterator[str]:
        """Yield the same in pieces, so that it need not all be in memory."""
        quoted = json.JSONEncoder(ensure_ascii=False).encode

        @cache
        def contact(number: int) -> str:
            return quoted(self.traces[0].back.contact(number).to_dict())

        def entries(chains: Chains) -> str:
            return ",".join(
                f'\n  {{"farm": {quoted(farm)}, "steps": {len(path)}, '
                f'"contacts": [{", ".join(map(contact, path))}]}}'
                for farm, path in chains.numbered()
            )

        yield "["
        for index, trace in enumerate(self.traces):
            yield f'{"," if index else ""}\n{{"farm": {quoted(trace.farm)}, "back": [{entries(trace.back)}], '
            yield f'"forward": [{entries(trace.forward)}]}}'
        yield "\n]\n"
