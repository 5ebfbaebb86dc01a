"""map.html, and the map code that the crisis desk shares with it.

In: a `Scenario`, its `Network` and a `Plan`. Out: one HTML text that needs no network, or for the desk the
same data as models. Positions are lon, lat on WGS84.
"""

from epiroute.export.page.plan_page import render_page

__all__ = ["render_page"]
