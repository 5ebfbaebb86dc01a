"""Times the way from an empty folder to the route sheets, in Chromium, and counts its clicks.

    python -m benchmarks.first_plan MAP FARMS SITES [CASES] [--disease NAME] [--phone]

The map is prepared anew, in a cache of its own. The files must need no remedy. Choosing from a list counts
as two clicks, and the clicks in the system's own file dialog are not counted.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path
from zipfile import ZipFile

from playwright.sync_api import expect

from tests.browser import LAPTOP, PHONE, Tab, running_chromium
from tests.desk.pages import button, serving, shows


class Stopwatch:
    def __init__(self):
        self.clicks = 0
        self.started = time.perf_counter()
        self.last = self.started

    def click(self, control):
        control.click()
        self.clicks += 1

    def choose(self, select, value):
        select.select_option(value)
        self.clicks += 2

    def lap(self, what):
        now = time.perf_counter()
        print(f"{what:<44}{now - self.last:6.1f} s", flush=True)
        self.last = now


def journey(tab, folder, files, disease):
    page = tab.page
    watch = Stopwatch()
    with serving(tab, folder) as server:
        page.goto(server.link)
        watch.choose(page.get_by_label("Disease"), disease)
        watch.lap("starting, and opening the page")
        with page.expect_file_chooser() as chooser:
            watch.click(button(page, "Choose files"))
        chooser.value.set_files(files)
        expect(button(page, "Open the desk")).to_be_enabled()
        watch.lap("uploading, reading, and preparing the map")
        watch.click(button(page, "Open the desk"))
        shows(page, "Plan 1 is up to date")
        watch.lap("opening the desk, with its first plan")
        watch.click(button(page, "Download"))
        dialog = page.get_by_role("dialog")
        watch.choose(dialog.get_by_role("combobox").last, "pdf")
        with page.expect_download() as download:
            watch.click(button(dialog, "Download"))
        with ZipFile(download.value.path()) as pack:
            count = sum(name.endswith(".pdf") for name in pack.namelist())
        watch.lap(f"the sheets, in {count} PDF files")
    print(f"In all: {watch.clicks} clicks and {watch.last - watch.started:.1f} s.")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--disease", default="classical-swine-fever")
    parser.add_argument("--phone", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, running_chromium() as chromium:
        os.environ["EPIROUTE_CACHE"] = str(Path(scratch) / "cache")
        tab = Tab(chromium, PHONE if given.phone else LAPTOP)
        journey(tab, Path(scratch) / "outbreak", given.files, given.disease)
        if tab.errors:
            raise SystemExit(f"The page logged errors: {tab.errors}")


if __name__ == "__main__":
    main()
