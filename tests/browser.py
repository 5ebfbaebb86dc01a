"""Real Chromium, for the tests that ask for it.

Import the fixtures into a conftest.py: `from tests.browser import browser, tab`.
"""

import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.needs import missing

LAPTOP = {"width": 1366, "height": 768}
TABLET = {"width": 820, "height": 1180}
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
