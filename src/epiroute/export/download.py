"""Makes one download of some of a plan's files."""

import datetime
import io
import logging
import zipfile
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import NamedTuple

from epiroute.errors import InputError
from epiroute.export.formats import FORMATS, check_formats, files_of
from epiroute.export.view import PlanView, view_plan
from epiroute.plan import Plan
from epiroute.progress import Progress, silent
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import Locale, use_locale
from epiroute.text.worded import worded

_EARLIEST_IN_A_ZIP = datetime.datetime(1980, 1, 1)
_LATEST_IN_A_ZIP = datetime.datetime(2107, 12, 31)


class Download(NamedTuple):
    name: str
    media_type: str
    content: bytes


def render_download(
    scenario: Scenario,
    plan: Plan,
    format_name: str,
    *,
    site: str | None = None,
    days: int | None = None,
    progress: Progress = silent,
) -> Download:
    """Return one format, or "all", of the whole plan or of one site: as one file, or a zip of several.

    `days` limits the sheets and tracks to the plan's first days. If trips are left off, the name says so.
    """
    return download_of(view_plan(scenario, plan, progress, site), format_name, days)


def download_of(view: PlanView, format_name: str, days: int | None = None) -> Download:
    plan = view.plan
    last_day = view.last_day(days)
    site = view.only_site
    if not (names := check_formats([format_name])):
        raise InputError(f"Choose from {', '.join(FORMATS)}. No format is named.")
    if site is not None:
        if not view.sites:
            raise InputError(f'Choose another site. "{site}" is not a site with trips or farms in this plan.')
        site_formats = [name for name in FORMATS if FORMATS[name].by_site]
        if not (names := tuple(name for name in names if name in site_formats)):
            raise InputError(f'Choose from {", ".join(site_formats)}. "{format_name}" is not made by site.')
    files = _files(view, names, last_day)
    stem = f"plan-{plan.date}-{view.fingerprint}"
    if site is not None:
        stem = f"{PurePosixPath(view.sites[0].folder).name}-{plan.date}-{view.fingerprint}"
        files = {PurePosixPath(path).name: content for path, content in files.items()}
    elif len(names) == 1:  # The operator's tables, without each site's copy of its own rows.
        files = {path: content for path, content in files.items() if not path.startswith("sites/")} or files
    if any(FORMATS[name].phase for name in names) and any(each.until(last_day).later for each in view.sites):
        if not files:
            raise InputError(worded("Ask for more days. No trip starts in so few."))
        stem += f"-until-{last_day}"
    if len(files) != 1:
        return Download(f"{stem}.zip", "application/zip", _zipped(files, plan.starts, view.progress))
    [(path, content)] = files.items()
    suffix = PurePosixPath(path).suffix
    return Download(stem + suffix, FORMATS[suffix.removeprefix(".")].media_type, content)


@use_locale(Locale())
def _files(view: PlanView, format_names: Iterable[str], last_day: datetime.date) -> dict[str, bytes]:
    """A file is the same whoever asks for it. Each writer chooses its own reader's language."""
    from epiroute.export.site_files import SiteFiles
    from epiroute.export.workers import Workers

    site_files = SiteFiles(view, last_day)
    files: dict[str, bytes] = {}
    warnings = []
    with Workers(view.map_parts, view.progress) as pool:
        for name in format_names:
            if phase := FORMATS[name].phase:
                for _, made in sorted(pool.run(phase, site_files.tasks(name))):
                    files |= made.files
                    warnings += made.warnings
            else:
                files.update(files_of(name, view))
    for warning in dict.fromkeys(warnings):
        logging.getLogger("epiroute").warning("%s", warning)
    return files


def _zipped(files: dict[str, bytes], dated: datetime.datetime, progress: Progress) -> bytes:
    """The files are dated like the plan and not by the clock, so that one plan gives the same bytes."""
    date_time = min(max(dated, _EARLIEST_IN_A_ZIP), _LATEST_IN_A_ZIP).timetuple()[:6]
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        for done, (path, content) in enumerate(files.items()):
            progress("Packing the files", done, len(files))
            zipped.writestr(zipfile.ZipInfo(path, date_time), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()
