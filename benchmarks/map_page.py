"""How large map.html is, how long it takes to write, and how soon it answers a click in Chromium.

    python -m benchmarks.map_page SCENARIO PLAN.json

The map's roads are prepared first, which is done once for each map and is not timed.
"""

import re
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import epiroute
from epiroute.export.page import render_page
from epiroute.network.prepare import load_network
from epiroute.plan import plan_fingerprint
from tests.browser import Tab, running_chromium

RUNS = 3
# The page's own clock starts when it is opened. The second frame begins once the first has been painted.
CLICK_WHEN_READY = """
const painted = () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
window.answered = (async () => {
  while (!document.querySelector(".trip button")) await painted();
  await painted();
  const shown = performance.now();
  document.querySelector(".trip button").click();
  await painted();
  return document.querySelector(".steps") && [shown / 1000, performance.now() / 1000];
})();"""


def opening_seconds(chromium, path):
    """Return when the plan is shown, and when a click has unfolded its first trip."""
    tab = Tab(chromium)
    tab.page.add_init_script(CLICK_WHEN_READY)
    tab.page.goto(path.as_uri())
    seconds = tab.page.evaluate("answered")
    tab.context.close()
    assert seconds and not tab.errors, tab.errors
    return seconds


def main(scenario_path, plan_path):
    scenario = epiroute.load_scenario(scenario_path)
    plan = epiroute.read_plan(plan_path)
    arguments = scenario, load_network(scenario.roads), plan, plan_fingerprint(plan)
    render_page(*arguments)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "map.html"
        started = time.process_time()
        text = render_page(*arguments)
        path.write_text(text, encoding="utf-8")
        print(f"written in {time.process_time() - started:.1f} s of processor time")
        parts = re.findall(r'<script id="(\w+)" type="text/plain">([^<]*)', text)
        sizes = ", ".join(f"{name} {len(part) / 1e6:.1f}" for name, part in parts)
        print(f"{path.stat().st_size / 1e6:.1f} MB: {sizes}")
        with running_chromium() as chromium:
            runs = [opening_seconds(chromium, path) for _ in range(RUNS)]
    shown_s, answered_s = map(median, zip(*runs, strict=True))
    print(f"shown after {shown_s:.1f} s, and a click answered after {answered_s:.1f} s (median of {RUNS})")


if __name__ == "__main__":
    main(*sys.argv[1:])
