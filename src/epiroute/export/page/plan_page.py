"""map.html: a plan on its map."""

from pydantic import BaseModel

from epiroute.export.page.basemap import Basemap, basemap
from epiroute.export.page.changes import Changes, changes
from epiroute.export.page.overview import Overview, overview
from epiroute.export.page.packing import deflated, deflated_coordinates
from epiroute.export.page.render import data_parts, render
from epiroute.export.page.shared_lines import shared_lines
from epiroute.export.page.situation import Situation, situation
from epiroute.export.page.trips import ShownTrip, shown_trips
from epiroute.export.times import trips_by_start
from epiroute.network.graph.network import Network
from epiroute.plan import Plan, plan_fingerprint
from epiroute.scenario.model.scenario import Scenario

# The legs' lines are stored apart, and the page shows none of the others.
_LEFT_OFF_LEGS = {
    "geometry",
    "cost",
    "km",
    "drive_hours",
    "entries",
    "disinfections",
    "main_km",
    "farms_passed",
}
_LEFT_OFF_TRIPS = {
    **dict.fromkeys(("end", "vehicle", "issued", "team", "cost", "milk_trip"), True),
    "legs": {"__all__": _LEFT_OFF_LEGS},
}


class _PageData(BaseModel):
    basemap: Basemap
    situation: Situation
    overview: Overview
    trips: list[ShownTrip]
    changes: Changes
    grain: int


def render_page(scenario: Scenario, network: Network, plan: Plan, fingerprint: str | None = None) -> str:
    """Return the text of map.html. `fingerprint` is the plan's, where that is at hand."""
    trips = shown_trips(trips_by_start(plan))
    lines = shared_lines([leg.geometry for shown in trips for leg in shown.trip.legs])
    data = _PageData(
        basemap=basemap(scenario, network, with_roads=False),
        situation=situation(scenario, network),
        overview=overview(scenario, plan, fingerprint or plan_fingerprint(plan)),
        trips=trips,
        changes=changes(scenario, plan),
        grain=lines.grain,
    )
    parts = data_parts(data, network, {"trips": {"__all__": {"trip": _LEFT_OFF_TRIPS}}})
    parts |= {"points": deflated_coordinates(lines.points), "runs": deflated(lines.runs)}
    return render(f"Transport plan for {plan.date}", "page.js", parts)
