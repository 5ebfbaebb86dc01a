"""A plan as files: for the operator, for each site's drivers, and for a GIS."""

from epiroute.export.formats import FORMATS, SITE_FORMATS, check_formats
from epiroute.export.view import plan_fingerprint
from epiroute.export.writing import Download, render_download, write_plan

__all__ = [
    "FORMATS",
    "SITE_FORMATS",
    "Download",
    "check_formats",
    "plan_fingerprint",
    "render_download",
    "write_plan",
]
