"""Times the table of farms, and recording a day, with a country's register.

    python -m benchmarks.desk_at_scale [--farms 20000] [--calls 4000]

The farms stand on a small grid of roads, so that the first plan is quick. Each line gives the time on the
clock, and the processor time of the page and of the server.
"""

import argparse
import random
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.browser import Tab, running_chromium
from tests.desk.clients import ThreadServer
from tests.desk.county import place, register, write_county
from tests.desk.pages import button, go, open_desk

_FARMS_A_DAIRY = 8
_SYLLABLES = ("ash", "brook", "cold", "dale", "elm", "field", "hill", "mør", "ström", "wood")


def write_scenario(folder, farms, calls):
    rng = random.Random(0)
    scenario = write_county(folder)
    rows = {}
    dairies = {}
    for number in range(farms):
        lon, lat = place(rng.uniform(4, 12), rng.uniform(4, 12))
        name = "".join(rng.choices(_SYLLABLES, k=3)).title()
        row = rows[f"N{number}"] = {"name": f"{name} Farm", "lon": lon, "lat": lat, "species": "pigs"}
        if number < calls:
            row |= {"dairy": f"M{number // _FARMS_A_DAIRY}", "milk_l": 1000}
            dairies[row["dairy"]] = f"{row['dairy']},dairy,{lon},{lat}\n"
    scenario.with_name("farms.csv").write_text(register(**rows), encoding="utf-8")
    with scenario.with_name("sites.csv").open("a", encoding="utf-8") as sites:
        sites.writelines(dairies.values())
    return scenario


class Stopwatch:
    def __init__(self, page):
        self.page = page
        self.tools = page.context.new_cdp_session(page)
        self.tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def read(self):
        metrics = {
            each["name"]: each["value"] for each in self.tools.send("Performance.getMetrics")["metrics"]
        }
        return time.perf_counter(), metrics["TaskDuration"], time.process_time()

    @contextmanager
    def timing(self, title, until):
        """`until` is a text that the page shows when it is done."""
        before = self.read()
        yield
        self.page.wait_for_function("text => document.body.textContent.includes(text)", arg=until, polling=20)
        self.page.evaluate("new Promise(requestAnimationFrame)")
        clock, page, server = (end - start for start, end in zip(before, self.read(), strict=True))
        print(f"{title}: {clock:.2f} s (page {page:.2f} s, server {server:.2f} s)", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--farms", type=int, default=20_000)
    parser.add_argument("--calls", type=int, default=4000)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        ThreadServer(write_scenario(Path(folder), options.farms, options.calls)) as server,
        running_chromium() as chromium,
    ):
        page = open_desk(
            Tab(chromium, bypass_csp=True).page, server
        )  # The policy forbids the script that waits.
        timing = Stopwatch(page).timing
        calls = len(server.caller().get("open-calls")["calls"])
        with timing("Opening the table", "1 to 50 of"):
            go(page, "Farms")
        with timing("Sorting by name", "Name▲"):
            page.locator("th.name button").click()
        for title, words in (("The first search", "dale"), ("A further search", "farm")):
            with timing(title, "1 to 50 of"):
                page.get_by_label("Search the table").fill(words)
        with timing("Selecting all", "farms selected"):
            page.locator("thead input").check()

        go(page, "Calls")
        with timing(f"Opening a day of {calls:,} calls", "left open"):
            button(page, "Record the day").click()
        page.get_by_label("The day is over").check()
        with timing("Recording it", "calls recorded"):
            button(page, "Record").click()

        go(page, "Farms")
        button(page, "Record a visit").click()
        with timing("Recording a visit to every farm", "farms changed"):
            button(page, "Save").click()
        page.goto("about:blank")


if __name__ == "__main__":
    main()
