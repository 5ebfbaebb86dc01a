"""map.html: a plan on its map."""

from pydantic import BaseModel

from epiroute.export.page.basemap import Basemap, basemap
from epiroute.export.page.changes import Changes, changes
from epiroute.export.page.overview import Overview, overview
from epiroute.export.page.render import render
from epiroute.export.page.situation import Situation, situation
from epiroute.export.page.trips import ShownTrip, shown_trips
from epiroute.export.times import trips_by_start
from epiroute.network.graph.network import Network
from epiroute.plan import Plan, plan_fingerprint
from epiroute.scenario.model.scenario import Scenario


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
    return render(f"Transport plan for {plan.date}", "page.js", data)
