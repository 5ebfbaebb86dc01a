"""Builds the manual with Sphinx: as a site in build/manual, and as the zip file that the desk serves.

It imports nothing from epiroute, since it also runs while epiroute is being installed.
"""

import hashlib
import io
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

ROOT = Path(__file__).parents[1]
ARCHIVE = ROOT / "src" / "epiroute" / "desk" / "manual.zip"


def build_site(site: Path, *, strict: bool, pages: Path = ROOT / "docs") -> None:
    """With `strict` any warning fails it, such as a link to no page or heading, or a page in no list."""
    with TemporaryDirectory() as doctrees:
        command = [sys.executable, "-m", "sphinx", "--quiet", "--conf-dir", ROOT / "docs"]
        command += ["--doctree-dir", doctrees, pages, site]
        if strict:
            command += ["--fail-on-warning", "--nitpicky"]
        subprocess.run(command, check=True)


def digest_of_sources() -> bytes:
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for path in sorted(filter(Path.is_file, (ROOT / "docs").rglob("*"))):
        digest.update(path.relative_to(ROOT).as_posix().encode() + path.read_bytes())
    return digest.hexdigest().encode()


def is_current(archive: Path) -> bool:
    try:
        with ZipFile(archive) as packed:
            return packed.comment == digest_of_sources()
    except (OSError, BadZipFile):
        return False


def pack(site: Path, archive: Path) -> None:
    content = io.BytesIO()  # So that a build that is stopped leaves no half of the pages.
    with ZipFile(content, "w") as packed:
        packed.comment = digest_of_sources()
        for path in sorted(filter(Path.is_file, site.rglob("*"))):
            # A bare ZipInfo has a fixed date, so the same pages give the same wheel.
            packed.writestr(ZipInfo(path.relative_to(site).as_posix()), path.read_bytes(), ZIP_DEFLATED)
    archive.write_bytes(content.getvalue())


def build_archive(archive: Path) -> None:
    """It is not strict, so that a new warning of a newer Sphinx stops nobody's installation."""
    if is_current(archive):
        return
    with TemporaryDirectory() as site:
        build_site(Path(site), strict=False)
        pack(Path(site), archive)


def main() -> int:
    site = ROOT / "build" / "manual"
    shutil.rmtree(site, ignore_errors=True)
    try:
        build_site(site, strict=True)
    except subprocess.CalledProcessError as error:
        return error.returncode
    pack(site, ARCHIVE)
    print(f"The manual is in {site / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
