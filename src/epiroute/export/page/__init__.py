"""map.html, and the map code that the crisis desk shares with it."""

from epiroute.export.page.render import render_page

__all__ = ["render_page"]
