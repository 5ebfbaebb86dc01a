"""A plan as files: for the operator, for each site's drivers, and for a GIS.

In: a `Scenario` and a `Plan` that was made for it. Out: files in a folder (`writing.write_plan`), or one
download (`download.render_download`). Positions are lon, lat on WGS84, distances are in km and durations in
hours, unless a name says otherwise.
"""

from importlib import import_module

# Each is imported on first use, so that `epiroute --help` can read `formats` without waiting for NumPy.
_HOMES = {
    "Download": "download",
    "Exported": "writing",
    "FORMATS": "formats",
    "SITE_FORMATS": "formats",
    "check_formats": "formats",
    "plan_fingerprint": "view",
    "export_plan": "writing",
    "render_download": "download",
    "write_plan": "writing",
}
# Callers get the formats as in release 1.0: a tuple of names, and not the table.
_RENAMED = {"FORMATS": "FORMAT_NAMES"}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'epiroute.export' has no attribute {name!r}")
    return getattr(import_module(f"epiroute.export.{_HOMES[name]}"), _RENAMED.get(name, name))
