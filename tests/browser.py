"""Real Chromium, for the tests that ask for it.

Import the fixtures into a conftest.py: `from tests.browser import browser, tab`.
"""

import shutil
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.needs import missing
from tools import biome

LAPTOP = {"width": 1366, "height": 768}
TABLET = {"width": 820, "height": 1180}
PHONE = {"width": 360, "height": 740}
PATIENCE_MS = 120_000  # A first plan may have to compile.


@contextmanager
def running_chromium():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome")
        program = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
        if not Path(program).exists():
            missing("Chromium is not installed")
        chromium = playwright.chromium.launch(executable_path=program)
        try:
            yield chromium
        finally:
            chromium.close()


class Tab:
    """A page, with each error on its console and each request that it tried to send off the machine."""

    def __init__(self, chromium, size=LAPTOP, **options):
        self.context = chromium.new_context(viewport=size, locale="en-GB", **options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.errors = []
        self.strays = []
        self.forgiven = []
        self.context.route(_leaves_loopback, self._stop)
        self.page = self.context.new_page()
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))

    def forgive(self, cause):
        """Chromium itself logs each request that is refused, also where the page expects that."""
        assert any(cause in error for error in self.errors)
        self.forgiven.append(cause)

    def _stop(self, route):
        self.strays.append(route.request.url)
        route.abort()


def serious_findings(page, within=None):
    """Return axe-core's serious findings: in the top dialog, `within` a selector, or anywhere."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(_axe_source())  # The page's policy would refuse a script element.
    return page.evaluate(_RUN_AXE, within)


def sideways_scroll(page):
    """Return the boxes that scroll sideways, or are cut off. One that is meant to has `data-scrolls`."""
    return page.evaluate(_FIND_OVERFLOW)


_RUN_AXE = """async (within) => {
  const dialog = [...document.querySelectorAll("dialog[open]")].at(-1);
  const options = { resultTypes: ["violations"], preload: false };
  const { violations } = await axe.run(dialog ?? within ?? document, options);
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ nodes }) => nodes.map((node) => `${node.html.slice(0, 160)} ${node.failureSummary}`));
}"""
_FIND_OVERFLOW = """() => [...document.querySelectorAll("html, body *:not(svg *, input, select, textarea)")]
  .filter((box) => box.clientWidth > 1 && box.scrollWidth > box.clientWidth + 1)
  .filter((box) => !box.closest(".leaflet-container, [data-scrolls]"))
  .filter((box) => {
    const { overflowX, textOverflow } = getComputedStyle(box);
    return box === document.documentElement || (overflowX !== "visible" && textOverflow !== "ellipsis");
  })
  .map((box) => `${box.localName}.${box.className} by ${box.scrollWidth - box.clientWidth} px`)"""


@cache
def _axe_source():
    if not biome.is_installed("axe-core"):
        npm = shutil.which("npm")
        if npm is None:
            missing("axe-core is not installed, since npm is missing")
        biome.install(npm)
    return (biome.ROOT / "node_modules" / "axe-core" / "axe.min.js").read_text(encoding="utf-8")


def _leaves_loopback(url):
    parts = urlsplit(url)
    return parts.scheme not in ("file", "data", "blob") and parts.hostname != "127.0.0.1"


@pytest.fixture(scope="module")
def browser():
    """Not for the whole session: Playwright keeps an event loop running, which other tests trip over."""
    with running_chromium() as chromium:
        yield chromium


@pytest.fixture
def tab(browser):
    """The test fails if the page logged an error, or reached for the network."""
    tab = Tab(browser)
    yield tab
    tab.context.close()
    assert not tab.strays, f"the page reached for the network: {tab.strays}"
    errors = [error for error in tab.errors if not any(cause in error for cause in tab.forgiven)]
    assert not errors, f"the page logged errors: {errors}"
