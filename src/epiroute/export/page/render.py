"""Puts a plan, its map and the code that draws them into one page that needs no network."""

import base64
import hashlib
import html
import re
from pathlib import Path
from string import Template

from pydantic import BaseModel
from xstatic.pkg import leaflet

from epiroute.export.page.basemap import Basemap, basemap
from epiroute.export.page.changes import Changes, changes
from epiroute.export.page.overview import Overview, overview
from epiroute.export.page.situation import Situation, situation
from epiroute.export.page.trips import ShownTrip, shown_trips
from epiroute.export.times import trips_by_start
from epiroute.network.graph.network import Network
from epiroute.plan import Plan, plan_fingerprint
from epiroute.scenario.model.scenario import Scenario

STATIC = Path(__file__).parent / "static"
LEAFLET = Path(leaflet.BASE_DIR)
# An import may be wrapped over several lines, which `[^;]` crosses.
_IMPORT = re.compile(r'^import [^;]+ from "\./([\w-]+\.js)";\n', re.MULTILINE)


class _PageData(BaseModel):
    basemap: Basemap
    situation: Situation
    overview: Overview
    trips: list[ShownTrip]
    changes: Changes


def render_page(scenario: Scenario, network: Network, plan: Plan) -> str:
    """Return the text of map.html."""
    data = _PageData(
        basemap=basemap(scenario, network),
        situation=situation(scenario, network),
        overview=overview(scenario, plan, plan_fingerprint(plan)),
        trips=shown_trips(trips_by_start(plan)),
        changes=changes(scenario, plan),
    )
    library = _text(LEAFLET / "leaflet.js").partition("//# sourceMappingURL")[0]
    script = _joined_modules("page.js", set())
    style = "".join(map(_text, [LEAFLET / "leaflet.css", *sorted(STATIC.glob("*.css"))]))
    return Template(_text(STATIC.parent / "page.html")).substitute(
        title=html.escape(f"Transport plan for {plan.date}"),
        policy=f"default-src 'none'; script-src {_hash(library)} {_hash(script)}; "
        f"style-src {_hash(style)}; img-src data:",
        style=style,
        library=library,
        script=script,
        # With no "<" left, no name can end the element that holds the data.
        data=data.model_dump_json(exclude_none=True).replace("<", "\\u003c"),
    )


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _joined_modules(name: str, seen: set[str]) -> str:
    """Return a module after all that it imports, as one. Their top-level names must differ."""
    if name in seen:
        return ""
    seen.add(name)
    source = _text(STATIC / name)
    imported = "".join(_joined_modules(needed, seen) for needed in _IMPORT.findall(source))
    return imported + _IMPORT.sub("", source)


def _hash(inline: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(inline.encode()).digest()).decode()}'"
