"""A format is added in one place, and callers get the lists that release 1.0 gave them."""

import json
import subprocess
import sys

from epiroute import export
from epiroute.export.download import render_download
from epiroute.export.formats import FORMATS, Format
from epiroute.export.writing import write_plan

NOTES = Format("Notes (text)", "notes.txt_files", "text/plain", by_site=True, menu_rank=0)


class NotesModule:
    @staticmethod
    def txt_files(view):
        for site_plan in view.sites:
            yield f"{site_plan.folder}/notes.txt", site_plan.site.id.encode()


def test_a_new_format_is_written_and_downloaded(written, monkeypatch, tmp_path):
    monkeypatch.setitem(FORMATS, "txt", NOTES)
    monkeypatch.setitem(sys.modules, "epiroute.export.notes", NotesModule)
    site = next(written.plan.trips())[0].site
    paths = write_plan(written.scenario, written.plan, tmp_path, formats=["txt"])
    assert site in [path.read_text() for path in paths if path.name == "notes.txt"]
    download = render_download(written.scenario, written.plan, "txt", site=site)
    assert download.name.endswith(".txt")
    assert download.media_type == "text/plain"
    assert download.content == site.encode()


def test_a_new_format_is_offered_by_the_light_help_and_by_the_desk():
    program = f"""
import sys
from epiroute.export.formats import FORMATS, Format
FORMATS["txt"] = {NOTES!r}
from epiroute.cli import main
for command in ("plan", "export"):
    sys.argv = ["epiroute", command, "--help"]
    try:
        main()
    except SystemExit:
        pass
assert not {{"numpy", "numba"}} & set(sys.modules)
from epiroute.desk.web.app import _page_files
print(_page_files()["/static/desk/formats.js"][0].decode())
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, encoding="utf-8", check=True)
    helps, _, offered = run.stdout.partition("export const FORMATS = ")
    assert helps.count("txt;") == 2
    first = json.loads(offered.rstrip(";\n"))[0]
    assert first == {"name": "txt", "label": "Notes (text)", "bySite": True, "forDrivers": False}


def test_the_package_lists_the_formats_as_release_1_0_did():
    assert export.FORMATS == ("json", "html", "pdf", "gpx", "gpkg", "geojson", "xlsx", "csv", "png")
    assert export.SITE_FORMATS == ("pdf", "gpx", "xlsx", "csv")
    assert {"FORMATS", "SITE_FORMATS", "Download", "write_plan"} <= set(export.__all__)
    assert all(hasattr(export, name) for name in export.__all__)
