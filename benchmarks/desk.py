"""Times the crisis desk as an operator meets it, in Chromium.

    python -m benchmarks.desk SCENARIO [--cases 3]

It marks farms infected one after another, in a database of its own, and re-plans from 11:00 after
each. `benchmarks.new_case` times the server alone.
"""

import argparse
import random
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from tests.browser import Tab, running_chromium
from tests.desk.clients import Server

_PATIENCE_MS = 900_000
# Runs in the page: the gap between frames, and how long the server takes to say how things stand.
_WATCH = """(withFrames) => {
  const seen = (window.seen = { frames: [], answers: [] });
  let last = performance.now();
  if (withFrames) requestAnimationFrame(function frame(now) {
    seen.frames.push(now - last);
    last = now;
    if (window.seen === seen) requestAnimationFrame(frame);
  });
  new PerformanceObserver((list) => {
    for (const { name, duration } of list.getEntries()) {
      if (name.includes("/status")) seen.answers.push(duration);
    }
  }).observe({ type: "resource" });
}"""


def spread(milliseconds):
    ordered = sorted(milliseconds)
    if not ordered:
        return "none"
    median = statistics.median(ordered)
    high = ordered[int(0.95 * len(ordered))]
    return f"median {median:.0f} ms, 95 % within {high:.0f} ms, worst {ordered[-1]:.0f} ms, of {len(ordered)}"


def pan(page):
    page.evaluate(_WATCH, True)
    for step in (300, -300, 300, -300):
        page.mouse.move(900, 400)
        page.mouse.down()
        page.mouse.move(900 + step, 400 + step / 3, steps=30)
        page.mouse.up()
        page.wait_for_timeout(400)
    return page.evaluate("seen.frames")


def new_case(page, farm, number):
    page.get_by_role("combobox", name="Find a farm").fill(farm)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Infected", exact=True).click()
    page.evaluate(_WATCH, False)
    started = time.perf_counter()
    page.get_by_role("button", name="Mark as infected").click()
    _wait_for(page, f"Plan {number - 1} is outdated")
    saved = time.perf_counter()
    page.get_by_role("button", name="Re-plan").click()
    _wait_for(page, f"Plan {number} against plan {number - 1}")
    print(
        f"{farm}: saved and drawn in {saved - started:.2f} s; new plan on screen after "
        f"{time.perf_counter() - started:.2f} s. Answers meanwhile: {spread(page.evaluate('seen.answers'))}"
    )


def _wait_for(page, text):
    """Playwright's own waiting looks only every half second."""
    page.wait_for_function("text => document.body.textContent.includes(text)", arg=text, polling=20)


def start_at_eleven(operator):
    """Make the first plan, and return the farms that a case may be put at."""
    operator.plan()
    status = operator.get("status")
    operator.post("clock", {"now": max(status["now"], f"{status['date']}T11:00")})
    return [id for id, farm in operator.farms().items() if farm["vet"] and not farm["status"]]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--cases", type=int, default=3)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(options.scenario, "--database", Path(folder, "desk.sqlite")) as server,
        running_chromium() as chromium,
    ):
        healthy = start_at_eleven(server.caller())
        page = Tab(chromium, bypass_csp=True).page  # The policy forbids the script that waits.
        page.set_default_timeout(_PATIENCE_MS)
        started = time.perf_counter()
        page.goto(server.link)
        expect(page.get_by_role("heading", name="Plan 1")).to_be_visible()
        print(f"Page opened in {time.perf_counter() - started:.1f} s")
        print(f"Frames while panning the whole map: {spread(pan(page))}")
        for number, farm in enumerate(random.Random(0).sample(healthy, options.cases), 2):
            new_case(page, farm, number)
        print(f"Frames while panning close up: {spread(pan(page))}")


if __name__ == "__main__":
    main()
