"""The fonts that there are: DejaVu Sans, which comes with Matplotlib, and then the machine's own."""

import hashlib
import os
import sys
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from importlib.util import find_spec
from pathlib import Path

import uharfbuzz as hb

_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
_OUTLINE_TABLES = {"glyf", "CFF ", "CFF2"}
# It has every character, each as a box. Matplotlib and macOS bring it.
_NO_REAL_FONT = "lastresort"


class Font:
    """One file's first face."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.face = hb.Face(hb.Blob.from_file_path(path))
        self.shaper = hb.Font(self.face)
        if self.face.has_var_data:  # Some variable fonts start at their thinnest.
            self.shaper.set_variations({"wght": 400})
        self.units_per_em: int = self.face.upem

    def has(self, characters: str) -> bool:
        return all(self.shaper.get_nominal_glyph(ord(each)) for each in characters)

    @cached_property
    def family(self) -> str:
        return str(self.face.get_name(hb.OTNameIdPredefined.FONT_FAMILY) or self.path.stem)

    def unlikeness(self, bold: bool) -> tuple[bool, bool, float, float, str]:
        """The lowest goes best with DejaVu Sans."""
        style = self.shaper.get_style_value
        return (
            bool(style(hb.StyleTag.ITALIC) or style(hb.StyleTag.SLANT_ANGLE)),
            "Sans" not in self.family or "Mono" in self.family,
            abs(style(hb.StyleTag.WIDTH) - 100),
            abs(style(hb.StyleTag.WEIGHT) - (700 if bold else 400)),
            self.family,
        )


@cache
def usual_font(bold: bool) -> Font:
    """It has Latin, Greek, Cyrillic, Hebrew and Arabic letters. Importing Matplotlib to find it is slow."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Font(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name)


def font_folders() -> str:
    """Return the user's choice of folders, or nothing for those of the system."""
    return os.environ.get("EPIROUTE_FONTS", "")


@lru_cache(maxsize=8192)
def font_for(characters: str, bold: bool, folders: str) -> Font | None:
    """Return the best that has them all."""
    if usual_font(bold).has(characters):
        return usual_font(bold)
    return next((font for font in _ranked(bold, folders) if font.has(characters)), None)


def fonts_digest() -> str:
    """It changes when a font is installed or removed. A process looks for fonts only once."""
    return hashlib.sha256(repr(_font_files(font_folders())).encode()).hexdigest()


@cache
def _ranked(bold: bool, folders: str) -> list[Font]:
    return sorted(_installed(folders), key=lambda font: font.unlikeness(bold))


@cache
def _installed(folders: str) -> list[Font]:
    fonts = []
    for path, _ in _font_files(folders):
        try:
            font = Font(path)
        except (hb.HarfBuzzError, UnicodeError):
            continue
        is_real = _NO_REAL_FONT not in font.family.lower().replace(" ", "")
        # A font of coloured pictures has no outlines, or empty ones.
        is_coloured = {"CBDT", "sbix", "COLR", "SVG "} & (tables := set(font.face.table_tags))
        if is_real and tables & _OUTLINE_TABLES and not is_coloured:
            fonts.append(font)
    return fonts


@cache
def _font_files(folders: str) -> list[tuple[Path, int]]:
    """Return each with its size."""
    roots = [Path(each) for each in folders.split(os.pathsep) if each] or _system_folders()
    paths = {
        Path(folder, name)
        for root in roots
        for folder, _, names in os.walk(root)
        for name in names
        if name.lower().endswith(_SUFFIXES)
    }
    return [(path, path.stat().st_size) for path in sorted(paths) if os.access(path, os.R_OK)]


def _system_folders() -> Iterator[Path]:
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (`Path.home` fails for a user without a home.)
    if sys.platform == "win32":
        yield Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")
        yield home / "AppData/Local/Microsoft/Windows/Fonts"
    elif sys.platform == "darwin":
        yield from (Path("/System/Library/Fonts"), Path("/Library/Fonts"), home / "Library/Fonts")
    else:
        yield from (Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), home / ".fonts")
        yield Path(os.environ.get("XDG_DATA_HOME") or home / ".local/share", "fonts")
