"""Writes a plan's files to a folder."""

import logging
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from epiroute.export.download import Download, download_of, render_download
from epiroute.export.folder import OutputFolder, open_folder
from epiroute.export.formats import FORMATS, check_formats, files_of
from epiroute.export.stock import Batch, format_of
from epiroute.export.view import PlanView, view_plan
from epiroute.plan import Plan
from epiroute.progress import Progress, silent
from epiroute.scenario.model.scenario import Scenario

if TYPE_CHECKING:
    from epiroute.export.site_files import Parcel
    from epiroute.export.workers import Workers

__all__ = ["Download", "Exported", "download_of", "export_plan", "render_download", "write_plan"]
_LOG = logging.getLogger("epiroute")


class Exported(NamedTuple):
    """What an export has done. A pack is one site's route sheets for one job.

    The kept packs and tracks are as the folder last had them. `to_print` are the ids of the sites with a
    pack that is not. `later_trips` have no sheet and no track, because of `days`.
    """

    paths: list[Path]
    packs: int = 0
    packs_kept: int = 0
    tracks: int = 0
    tracks_kept: int = 0
    to_print: tuple[str, ...] = ()
    later_trips: int = 0
    fingerprint: str = ""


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
    by_site = [name for name in names if FORMATS[name].phase]
    path = Path(folder)
    with open_folder(path, view.digest, names) as output:
        if not by_site:
            _add_whole(output, view, names)
            output.publish()
            return Exported([path / each for each in output.digests], fingerprint=view.fingerprint)

        from epiroute.export.site_files import SiteFiles
        from epiroute.export.workers import Workers

        with Workers(view.map_parts, progress, workers) as pool:
            site_files = SiteFiles(view, last_day)
            if "pdf" in by_site:
                pool.get_ready(site_files.count_trips())
            first_day = site_files.first_day_parcels() if on_first_day and "pdf" in by_site else []
            parcels_of = cache(partial(site_files.parcels, first_day=first_day))
            maker = _Maker(output, pool)
            # What is kept must stay in place throughout. In a new folder, the first day does not wait.
            for name in by_site if output.can_recall else ():
                maker.recall(parcels_of(name))
            _add_whole(output, view, ["json"])
            if on_first_day and first_day:
                maker.make("Drawing the first day's route sheets", first_day)
                output.publish(is_last=False)
                on_first_day(path / first_day[0].day_folder)
            _add_whole(output, view, [name for name in names if name not in ("json", *by_site)])
            for name in reversed(by_site):  # The sheets take longest, so nothing waits for them.
                if first_day:
                    output.publish(is_last=False)
                maker.make(FORMATS[name].phase, parcels_of(name))
        output.publish()
    parcels = [parcel for name in by_site for parcel in parcels_of(name)]
    return _account(path, output, parcels, maker.batches, names)._replace(fingerprint=view.fingerprint)


def _add_whole(output: OutputFolder, view: PlanView, format_names: Iterable[str]) -> None:
    for name in format_names:
        for path, content in files_of(name, view):
            output.add(path, content)


class _Maker:
    """Adds parcels to the folder: as an earlier run has made them, or anew."""

    def __init__(self, output: OutputFolder, pool: "Workers") -> None:
        self.batches: dict[str, Batch] = {}
        self._output = output
        self._pool = pool
        self._told: set[str] = set()

    def recall(self, parcels: Iterable["Parcel"]) -> None:
        for parcel in parcels:
            if batch := self._output.recall(parcel.key):
                self._note(batch)

    def make(self, phase: str, parcels: Sequence["Parcel"]) -> None:
        wanted = [each for each in parcels if each.key not in self.batches]
        for index, made in self._pool.run(phase, [parcel.task for parcel in wanted]):
            parcel = wanted[index]
            self._note(self._output.add_batch(parcel.key, parcel.placed(made.files), made.warnings))

    def _note(self, batch: Batch) -> None:
        self.batches[batch.key] = batch
        for warning in batch.warnings:
            if warning not in self._told:
                self._told.add(warning)
                _LOG.warning("%s", warning)


def _account(
    folder: Path,
    output: OutputFolder,
    parcels: Sequence["Parcel"],
    batches: dict[str, Batch],
    format_names: Sequence[str],
) -> Exported:
    def is_kept(path: str) -> bool:
        return output.earlier.get(path) == output.digests[path]

    own = [
        (parcel, [path for path in batches[parcel.key].digests if path.startswith(parcel.site_plan.folder)])
        for parcel in parcels
        if parcel.for_site_folder
    ]
    packs = [
        (parcel.site_plan.site.id, all(map(is_kept, paths)))
        for parcel, paths in own
        if parcel.task.format_name == "pdf"
    ]
    tracks = [is_kept(path) for parcel, paths in own if parcel.task.format_name == "gpx" for path in paths]
    later = {(each.site_plan.site.id, trip.id) for each, _ in own for trip in each.site_plan.later}
    # In the order of the formats and of the sites, however the work was shared out.
    in_order = dict.fromkeys(
        [*(path for each in parcels for path in batches[each.key].digests), *output.digests]
    )
    return Exported(
        paths=[
            folder / path for path in sorted(in_order, key=lambda path: format_names.index(format_of(path)))
        ],
        packs=len(packs),
        packs_kept=sum(is_same for _, is_same in packs),
        tracks=len(tracks),
        tracks_kept=sum(tracks),
        to_print=tuple(dict.fromkeys(site for site, is_same in packs if not is_same)),
        later_trips=len(later),
    )
