"""Writes the manual's reference from the code: `python -m tools.reference`, or `make reference`.

A page marks the place of each part with `<!-- generated: NAME -->` and `<!-- end -->`. The rest is prose.
"""

import re
from pathlib import Path

from tools.reference.commands import commands
from tools.reference.names import public_names
from tools.reference.settings import settings, source_keys
from tools.reference.tables import diseases, warning_codes

DOCS = Path(__file__).parents[2] / "docs"
PARTS = {
    "commands": commands,
    "diseases": diseases,
    "public names": public_names,
    "settings": settings,
    "source keys": source_keys,
    "warning codes": warning_codes,
}
MARKED = re.compile(r"<!-- generated: ([\w ]+) -->\n.*?<!-- end -->", re.DOTALL)


def _filled(marked: re.Match[str]) -> str:
    return f"<!-- generated: {marked[1]} -->\n\n{PARTS[marked[1]]()}\n\n<!-- end -->"


def stale_pages() -> dict[Path, str]:
    """Return each page that differs from the code, with the text that it should have."""
    stale = {}
    for page in sorted(DOCS.rglob("*.md")):
        text = page.read_text("utf-8")
        if (current := MARKED.sub(_filled, text)) != text:
            stale[page] = current
    return stale
