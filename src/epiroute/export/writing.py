"""Writes a plan's files to a folder."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from epiroute.export.download import Download, download_of, render_download
from epiroute.export.exported import Exported, account_of
from epiroute.export.folder import OutputFolder, open_folder
from epiroute.export.formats import FORMATS, check_formats, files_of
from epiroute.export.stock import Batch
from epiroute.export.view import PlanView, view_plan
from epiroute.plan import Plan
from epiroute.progress import Progress, silent
from epiroute.scenario.model.scenario import Scenario

if TYPE_CHECKING:
    from epiroute.export.site_files import Parcel

# Release 1.0 had the downloads here too.
__all__ = ["Download", "Exported", "download_of", "export_plan", "render_download", "write_plan"]


def write_plan(
    scenario: Scenario,
    plan: Plan,
    folder: str | Path,
    *,
    formats: Iterable[str] = ("json", "html"),
    progress: Progress = silent,
    days: int | None = None,
) -> list[Path]:
    """Write plan.json and the other `formats` to `folder`, and return the files' paths.

    `days` limits the sheets and tracks to the plan's first days. What an earlier plan left there is removed,
    but a file that would be the same is left untouched. If the work fails or is interrupted, the folder
    stays as it was. A plan made for another situation is refused.
    """
    return export_plan(scenario, plan, folder, formats=formats, days=days, progress=progress).paths


def export_plan(
    scenario: Scenario,
    plan: Plan,
    folder: str | Path,
    *,
    formats: Iterable[str] = ("json", "html"),
    days: int | None = None,
    workers: int | None = None,
    progress: Progress = silent,
    on_first_day: Callable[[Path], None] | None = None,
) -> Exported:
    """Do as `write_plan` does, on at most `workers` cores, and say what has changed.

    With `on_first_day`, a long plan is written in steps. The first puts plan.json and the first day's sheets
    in the place of the earlier plan, and then calls this with the folder of those sheets.
    """
    names = check_formats(("json", *check_formats(formats)))
    view = view_plan(scenario, plan, progress)
    last_day = view.last_day(days)
    with open_folder(Path(folder), view.digest, names) as output:
        if any(FORMATS[name].phase for name in names):
            added = _add_in_steps(output, view, names, last_day, workers, on_first_day)
        else:
            added = []
            _add_whole(output, view, names)
        output.publish()
    return account_of(output, added, names, view.fingerprint)


def _add_in_steps(
    output: OutputFolder,
    view: PlanView,
    format_names: Sequence[str],
    last_day: datetime.date,
    workers: int | None,
    on_first_day: Callable[[Path], None] | None,
) -> list[tuple["Parcel", Batch]]:
    """Add all formats, the most urgent first. Return the sites' sheets and tracks, format by format."""
    from epiroute.export.site_files import SiteFiles
    from epiroute.export.site_maker import SiteMaker
    from epiroute.export.workers import Workers

    by_site = [name for name in format_names if FORMATS[name].phase]
    site_files = SiteFiles(view, last_day)
    with Workers(view.map_parts, view.progress, workers) as pool:
        if "pdf" in by_site:
            pool.get_ready(site_files.count_trips())
        first_day = site_files.first_day_parcels() if on_first_day and "pdf" in by_site else []
        parcels_of = cache(partial(site_files.parcels, first_day=first_day))
        maker = SiteMaker(output, pool)
        # What is kept must stay in place throughout. In a new folder, the first day does not wait.
        if output.can_recall:
            maker.recall(parcel for name in by_site for parcel in parcels_of(name))

        _add_whole(output, view, ["json"])
        if on_first_day and first_day:
            maker.make("Drawing the first day's route sheets", first_day)
            output.publish(is_last=False)
            on_first_day(output.path / first_day[0].day_folder)

        _add_whole(output, view, [name for name in format_names if name not in ("json", *by_site)])
        for name in reversed(by_site):  # The sheets take longest, so nothing waits for them.
            if first_day:
                output.publish(is_last=False)
            maker.make(FORMATS[name].phase, parcels_of(name))
    return [(parcel, maker.batches[parcel.key]) for name in by_site for parcel in parcels_of(name)]


def _add_whole(output: OutputFolder, view: PlanView, format_names: Iterable[str]) -> None:
    for name in format_names:
        for path, content in files_of(name, view):
            output.add(path, content)
