"""Writes a plan's files to a folder, or makes one download of some of them."""

import io
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from epiroute.errors import InputError
from epiroute.export.folder import publish
from epiroute.export.formats import FORMATS, check_formats, files_of
from epiroute.export.view import PlanView, view_plan
from epiroute.plan import Plan
from epiroute.progress import Progress, silent
from epiroute.scenario.model.scenario import Scenario


class Download(NamedTuple):
    name: str
    media_type: str
    content: bytes


def write_plan(
    scenario: Scenario,
    plan: Plan,
    folder: str | Path,
    *,
    formats: Iterable[str] = ("json", "html"),
    progress: Progress = silent,
) -> list[Path]:
    """Write plan.json and the other `formats` to `folder`, and return the files' paths.

    What an earlier plan left there is removed. If the work fails or is interrupted, the folder stays as
    it was. A plan made for another situation is refused.
    """
    names = check_formats(("json", *check_formats(formats)))
    view = view_plan(scenario, plan, progress)
    return publish(Path(folder), view.digest, (file for name in names for file in files_of(name, view)))


def render_download(
    scenario: Scenario, plan: Plan, format_name: str, *, site: str | None = None, progress: Progress = silent
) -> Download:
    """Return one format, or "all", of the whole plan or of one site: as one file, or a zip of several."""
    return download_of(view_plan(scenario, plan, progress, site), format_name)


def download_of(view: PlanView, format_name: str) -> Download:
    plan = view.plan
    site = view.only_site
    if not (names := check_formats([format_name])):
        raise InputError(f"Choose from {', '.join(FORMATS)}. No format is named.")
    if site is not None:
        if not view.sites:
            raise InputError(f'Choose another site. "{site}" is not a site with trips or farms in this plan.')
        site_formats = [name for name in FORMATS if FORMATS[name].by_site]
        if not (names := tuple(name for name in names if name in site_formats)):
            raise InputError(f'Choose from {", ".join(site_formats)}. "{format_name}" is not made by site.')
    files = dict(file for name in names for file in files_of(name, view))
    stem = f"plan-{plan.date}-{view.fingerprint}"
    if site is not None:
        stem = f"{PurePosixPath(view.sites[0].folder).name}-{plan.date}-{view.fingerprint}"
        files = {PurePosixPath(path).name: content for path, content in files.items()}
    elif len(names) == 1:  # The operator's tables, without each site's copy of its own rows.
        files = {path: content for path, content in files.items() if not path.startswith("sites/")} or files
    if len(files) != 1:
        return Download(f"{stem}.zip", "application/zip", _zipped(files))
    [(path, content)] = files.items()
    suffix = PurePosixPath(path).suffix
    return Download(stem + suffix, FORMATS[suffix.removeprefix(".")].media_type, content)


def _zipped(files: dict[str, bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        for path, content in files.items():
            zipped.writestr(path, content)
    return archive.getvalue()
