"""Copies of users' files in a scratch folder, so that GDAL writes and sees nothing beside them."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from epiroute.errors import InputError

# A GeoPackage that is open in a GIS has its newest edits in the -wal file.
_SIDECARS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}
_HARMLESS_BYTES = 50_000_000
_MAX_RATIO = 200
_MAX_MEMBERS = 10_000


def with_sidecars(path: Path) -> list[Path]:
    """Return the file and those beside it that belong to it, in a fixed order."""
    if not (endings := _SIDECARS.get(path.suffix.lower())) or not path.is_file():
        return [path]
    beside = {each.name.lower(): each for each in path.parent.iterdir()}
    found = (beside.get(path.stem.lower() + ending) for ending in endings)
    return [path, *(each for each in found if each and each.stat().st_size)]


def copy_layer(path: Path, folder: Path, ending: str) -> Path:
    """Copy a file with its sidecars under a plain name; pyogrio reads ! and ; in a name as syntax."""
    for each in with_sidecars(path):
        shutil.copyfile(each, folder / f"layer{ending if each == path else each.suffix.lower()}")
    return folder / f"layer{ending}"


@contextmanager
def opened_archive(path: Path, name: str, max_bytes: int) -> Iterator[zipfile.ZipFile]:
    """Open a zip file, unless it unpacks to too much. Damage met while it is open is an input error."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            unpacked = sum(member.file_size for member in members)
            limit = min(max_bytes, max(_HARMLESS_BYTES, _MAX_RATIO * path.stat().st_size))
            if unpacked > limit or len(members) > _MAX_MEMBERS:
                raise InputError(
                    f"{name}: Export only the table that is needed. It unpacks to {unpacked / 1e6:,.0f} MB "
                    f"in {len(members):,} files; the limit for it is {limit / 1e6:,.0f} MB in "
                    f"{_MAX_MEMBERS:,}."
                )
            if any(m.flag_bits & 1 or m.compress_type not in (0, zipfile.ZIP_DEFLATED) for m in members):
                raise InputError(f"{name}: Unpack it first. It has a password or an unusual compression.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError):
        raise InputError(f"{name}: Save or download it again. It is damaged or cut off.") from None


def unpack(archive: zipfile.ZipFile, member: str, folder: Path) -> Path:
    """Unpack a member with its sidecars. The names inside the archive never become paths."""
    inner = PurePosixPath(member.lower())
    by_name = {name.lower(): name for name in archive.namelist()}
    for ending in (inner.suffix, *_SIDECARS.get(inner.suffix, ())):
        if name := by_name.get(member.lower().removesuffix(inner.suffix) + ending):
            with archive.open(name) as packed, (folder / f"member{ending}").open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    return folder / f"member{inner.suffix}"
