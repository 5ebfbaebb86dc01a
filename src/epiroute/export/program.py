"""What a sheet depends on beside its excerpt and the map: the code, libraries, catalogues and fonts."""

import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import epiroute
from epiroute.text.languages import own_folder


def program_digest(format_name: str) -> str:
    facts = [_code_digest(), *_file_digests(own_folder())]
    if format_name == "pdf":
        from epiroute.export.pdf.fonts import fonts_digest

        facts.append(fonts_digest())
    return hashlib.sha256(repr(facts).encode()).hexdigest()


@cache
def _code_digest() -> str:
    facts = [sys.version, *_library_versions(), *_file_digests(Path(epiroute.__file__).parent)]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _file_digests(folder: Path) -> Iterator[str]:
    for path in sorted(folder.rglob("*")):
        if "__pycache__" not in path.parts:
            with suppress(OSError):
                yield f"{path.relative_to(folder)} {hashlib.sha256(path.read_bytes()).hexdigest()}"


def _library_versions() -> Iterator[str]:
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("epiroute") or ():
            with suppress(metadata.PackageNotFoundError):
                if "extra ==" not in requirement:
                    yield metadata.version(re.split(r"[^\w.-]", requirement)[0])
