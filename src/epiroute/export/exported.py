"""What an export has done: which files it has written, and which of them must be printed again."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from epiroute.export.folder import OutputFolder
from epiroute.export.stock import Batch, format_of

if TYPE_CHECKING:
    from epiroute.export.site_files import Parcel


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


def account_of(
    output: OutputFolder,
    added: Sequence[tuple["Parcel", Batch]],
    format_names: Sequence[str],
    fingerprint: str,
) -> Exported:
    """`added` are the sites' sheets and tracks, each parcel with its files."""

    def is_kept(path: str) -> bool:
        return output.earlier.get(path) == output.digests[path]

    own = [
        (parcel, [path for path in batch.digests if path.startswith(parcel.site_plan.folder)])
        for parcel, batch in added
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
    paths = dict.fromkeys([*(path for _, batch in added for path in batch.digests), *output.digests])
    in_order = sorted(paths, key=lambda path: format_names.index(format_of(path)))
    return Exported(
        paths=[output.path / path for path in in_order],
        packs=len(packs),
        packs_kept=sum(is_same for _, is_same in packs),
        tracks=len(tracks),
        tracks_kept=sum(tracks),
        to_print=tuple(dict.fromkeys(site for site, is_same in packs if not is_same)),
        later_trips=len(later),
        fingerprint=fingerprint,
    )
