"""Which sheets and tracks an export makes: for which days, and into which folders."""

import datetime
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from epiroute.export.excerpt import Excerpt, Excerpts
from epiroute.export.program import program_digest
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.workers import Task

MOST_SHEETS_WAITED_FOR = 500  # Of later days. With more, the first day's get a folder of their own.


@dataclass(frozen=True)
class Parcel:
    """One site's files of one job and format. `key` is a digest of all that they depend on.

    They go into the site's own folder, into `day_folder`, or into both.
    """

    task: Task
    key: str
    for_site_folder: bool = True
    day_folder: str = ""

    @property
    def site_plan(self) -> SitePlan:
        return self.task.excerpt.site_plan

    def placed(self, files: dict[str, bytes]) -> dict[str, bytes]:
        placed = dict(files) if self.for_site_folder else {}
        if self.day_folder:
            placed |= {f"{self.day_folder}/{PurePosixPath(path).name}": each for path, each in files.items()}
        return placed


@dataclass(frozen=True, eq=False)
class SiteFiles:
    view: PlanView
    last_day: datetime.date

    @cached_property
    def _sites(self) -> list[SitePlan]:
        return [site_plan.until(self.last_day) for site_plan in self.view.sites]

    @cached_property
    def _excerpts(self) -> Excerpts:
        return Excerpts(self.view)

    @cached_property
    def _whole(self) -> list[Excerpt]:
        return list(self._cut(self._sites))

    def _cut(self, sites: list[SitePlan]) -> Iterator[Excerpt]:
        for done, site_plan in enumerate(sites):
            self.view.progress("Sorting the trips by site", done, len(sites))
            yield self._excerpts.of(site_plan)

    def count_trips(self) -> int:
        return _count_trips(self._sites)

    def tasks(self, format_name: str) -> list[Task]:
        return [Task(format_name, excerpt) for excerpt in self._whole]

    def first_day_parcels(self) -> list[Parcel]:
        """Return all sheets of that day for a folder of their own, if the plan is long.

        A site with no later trip has its whole pack in this parcel.
        """
        first_day = [site_plan.until(self.view.first_day) for site_plan in self._sites]
        if self.count_trips() - _count_trips(first_day) <= MOST_SHEETS_WAITED_FOR:
            return []
        shared = self._shared_key("pdf")
        day_folder = f"sheets-{self.view.first_day}"
        return [
            _parcel(shared, Task("pdf", day), len(day.site_plan.trips) == len(whole.trips), day_folder)
            for whole, day in zip(self._sites, self._cut(first_day), strict=True)
        ]

    def parcels(self, format_name: str, first_day: Sequence[Parcel] = ()) -> list[Parcel]:
        """Return all of this format, site by site, with those of the `first_day` among them."""
        shared = self._shared_key(format_name)
        parcels = [_parcel(shared, task) for task in self.tasks(format_name)]
        if not first_day or first_day[0].task.format_name != format_name:
            return parcels
        pairs = zip(parcels, first_day, strict=True)
        return [each for whole, day in pairs for each in ([day] if day.for_site_folder else [whole, day])]

    def _shared_key(self, format_name: str) -> str:
        return f"{format_name} {program_digest(format_name)} {self.view.scenario.roads.digest}"


def _parcel(shared_key: str, task: Task, for_site_folder: bool = True, day_folder: str = "") -> Parcel:
    key = hashlib.sha256(f"{shared_key} {task.excerpt.digest} {for_site_folder} {day_folder}".encode())
    return Parcel(task, key.hexdigest(), for_site_folder, day_folder)


def _count_trips(sites: Iterable[SitePlan]) -> int:
    return sum(len(site_plan.trips) for site_plan in sites)
