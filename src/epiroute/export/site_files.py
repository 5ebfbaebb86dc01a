"""Which sheets and tracks an export makes: for which days, and into which folders."""

import datetime
import hashlib
from collections.abc import Iterable, Iterator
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

    def parcels(self, format_name: str, *, first_day_apart: bool) -> list[Parcel]:
        """With `first_day_apart`, a long plan also has all sheets of that day in one folder."""
        view = self.view
        shared = f"{format_name} {program_digest(format_name)} {view.scenario.roads.digest}"

        def parcel(excerpt: Excerpt, for_site_folder: bool = True, day_folder: str = "") -> Parcel:
            key = hashlib.sha256(f"{shared} {excerpt.digest} {for_site_folder} {day_folder}".encode())
            return Parcel(Task(format_name, excerpt), key.hexdigest(), for_site_folder, day_folder)

        first_day = [site_plan.until(view.first_day) for site_plan in self._sites]
        waited_for = self.count_trips() - _count_trips(first_day)
        if not first_day_apart or format_name != "pdf" or waited_for <= MOST_SHEETS_WAITED_FOR:
            return [parcel(excerpt) for excerpt in self._whole]
        day_folder = f"sheets-{view.first_day}"
        parcels = []
        for whole, day in zip(self._whole, self._cut(first_day), strict=True):
            if len(day.site_plan.trips) == len(whole.site_plan.trips):
                parcels.append(parcel(whole, True, day_folder))
            else:
                parcels += [parcel(whole), parcel(day, False, day_folder)]
        return parcels


def _count_trips(sites: Iterable[SitePlan]) -> int:
    return sum(len(site_plan.trips) for site_plan in sites)
