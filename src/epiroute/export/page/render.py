"""Puts some data and the code that draws it into one page that needs no network."""

import base64
import hashlib
import html
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from string import Template
from typing import Any

from pydantic import BaseModel
from xstatic.pkg import leaflet

from epiroute.export.page.catalogues import inlined_catalogues
from epiroute.export.page.packing import deflated
from epiroute.export.page.roads import packed_roads
from epiroute.network.graph.network import Network

STATIC = Path(__file__).parent / "static"
LEAFLET = Path(leaflet.BASE_DIR)
_SHARED_STYLES = ("base.css", "map.css")
# An import may be wrapped over several lines, which `[^;]` crosses.
_IMPORT = re.compile(r'^import [^;]+ from "\./([\w-]+\.js)";\n', re.MULTILINE)


def render(title: str, entry_script: str, parts: Mapping[str, bytes], styles: Sequence[str] = ()) -> str:
    """Return the text of a page with Leaflet and the elements #panel and #map.

    `entry_script` and `styles` are files in `static/`. The styles follow those that all pages share.
    `parts` are deflated texts, which the script gets by their names.
    """
    library = _text(LEAFLET / "leaflet.js").partition("//# sourceMappingURL")[0]
    script = _joined_modules(entry_script, set())
    sheets = [STATIC / name for name in (*_SHARED_STYLES, *styles)]
    style = "".join(map(_text, [LEAFLET / "leaflet.css", *sheets]))
    return Template(_text(STATIC.parent / "page.html")).substitute(
        title=html.escape(title),
        policy=f"default-src 'none'; script-src {policy_hash(library)} {policy_hash(script)}; "
        f"style-src {policy_hash(style)}; img-src data:",
        style=style,
        library=library,
        script=script,
        data="\n".join(
            f'<script id="{name}" type="text/plain">{base64.b64encode(part).decode()}</script>'
            for name, part in parts.items()
        ),
    )


def data_parts(data: BaseModel, network: Network | None, exclude: Any = None) -> dict[str, bytes]:
    """Return what `pageData()` reads. It gives the network's roads to the data's `basemap`."""
    parts = {"data": deflated(data.model_dump_json(exclude_none=True, exclude=exclude).encode())}
    return parts | ({"roads": packed_roads(network)} if network else {})


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _joined_modules(name: str, seen: set[str]) -> str:
    """Return a module after all that it imports, as one. Their top-level names must differ."""
    if name in seen:
        return ""
    seen.add(name)
    source = inlined_catalogues() if name == "catalogues.js" else _text(STATIC / name)
    imported = "".join(_joined_modules(needed, seen) for needed in _IMPORT.findall(source))
    return imported + _IMPORT.sub("", source)


def policy_hash(inline: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(inline.encode()).digest()).decode()}'"
