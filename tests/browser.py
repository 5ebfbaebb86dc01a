"""Real Chromium, for the tests that ask for it.

Import the fixtures into a conftest.py: `from tests.browser import browser, tab`.
"""

import re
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

    def __init__(self, chromium, size=LAPTOP, locale="en-GB", **options):
        self.context = chromium.new_context(viewport=size, locale=locale, **options)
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


def untranslated_words(page, allowed=()):
    """Return the texts of a page in the pseudo-language that still hold a word of plain letters.

    It reads what is shown, the choices of lists, labels, tooltips and the title. It skips words with a digit,
    what has another `lang` or `translate="no"`, and the words of the `allowed` texts, such as users' names.
    """
    known = {word for text in (*allowed, "epiroute", "Leaflet") for word in _WORD.findall(text.lower())}

    def is_english(word):
        if re.fullmatch("[a-f]{4}", word):  # The code of a version.
            return False
        return len(word) > 1 and word.isascii() and word.isalpha() and word.lower() not in known

    found = {text: [*filter(is_english, _WORD.findall(text))] for text in page.evaluate(_FIND_TEXTS)}
    return [f"{' '.join(words)} in {text.strip()[:120]!r}" for text, words in found.items() if words]


def clipped_texts(page):
    """Return the texts that stick out of their button or box, or that a box or the window cuts off.

    Allowed are an ellipsis, a box that scrolls up and down, one with `data-scrolls`, and one with
    `data-abridged`, which shows what fits and has the rest in its tooltip.
    """
    return page.evaluate(_FIND_CLIPPED)


def pseudo_faults(page, allowed=()):
    """Return what is untranslated, or clipped on a laptop or a phone, in a page in the pseudo-language."""
    faults = untranslated_words(page, allowed)
    for size in (PHONE, LAPTOP):
        page.set_viewport_size(size)
        faults += [f"at {size['width']} px, {text}" for text in clipped_texts(page)]
    return faults


_WORD = re.compile(r"[\w\u0300-\u036f]+")
_TEXT_NODES = """
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const nodes = [];
  while (walker.nextNode()) if (walker.currentNode.data.trim()) nodes.push(walker.currentNode);
  const isShown = (element) =>
    (element.closest("select") ?? element).checkVisibility({ visibilityProperty: true });"""
_FIND_TEXTS = (
    "() => {"
    + _TEXT_NODES
    + """
  const isOurs = (element) =>
    isShown(element) && element.translate && element.closest("[lang]").lang === document.documentElement.lang;
  const labels = ["title", "aria-label", "placeholder", "alt", "label"].flatMap((name) =>
    [...document.querySelectorAll(`[${name}]`)].filter(isOurs).map((each) => each.getAttribute(name)));
  const texts = nodes.filter((node) => isOurs(node.parentElement)).map((node) => node.data);
  return [document.title, ...labels, ...texts];
}"""
)
_FIND_CLIPPED = (
    "() => {"
    + _TEXT_NODES
    + """
  const isClipped = (node) => {
    if (node.parentElement.closest("[data-abridged]")) return false;
    const range = document.createRange();
    range.selectNode(node);
    const text = range.getBoundingClientRect();
    let canScroll = false;
    for (let box = node.parentElement; box && text.width; box = box.parentElement) {
      const style = getComputedStyle(box);
      const edge = box.getBoundingClientRect();
      if (["inline", "contents"].includes(style.display)) continue;
      const isForScreenReaders = edge.width <= 1 && style.overflowX !== "visible";
      if (isForScreenReaders || style.textOverflow === "ellipsis") return false;
      if (box.matches("[data-scrolls], .leaflet-pane")) return false;
      const holds = style.overflowX !== "visible" || box.matches("html, button, summary, td, th, .tile");
      if (holds && (text.left < edge.left - 1 || text.right > edge.right + 1)) return true;
      canScroll ||= ["auto", "scroll"].includes(style.overflowY);
      const cuts = !canScroll && (style.overflowY !== "visible" || box.matches("button"));
      if (cuts && (text.top < edge.top - 3 || text.bottom > edge.bottom + 3)) return true;
      if (style.position === "fixed") return text.left < -1 || text.right > innerWidth + 1;
    }
    return false;
  };
  return nodes
    .filter((node) => isShown(node.parentElement) && !node.parentElement.closest("select, textarea, svg"))
    .filter(isClipped)
    .map(({ data, parentElement: box }) => `${box.localName}.${box.className}: ${data.slice(0, 80)}`);
}"""
)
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
def tab(browser, request):
    """The test fails if the page logged an error, or reached for the network. A parameter is its locale."""
    tab = Tab(browser, locale=getattr(request, "param", "en-GB"))
    yield tab
    tab.context.close()
    assert not tab.strays, f"the page reached for the network: {tab.strays}"
    errors = [error for error in tab.errors if not any(cause in error for cause in tab.forgiven)]
    assert not errors, f"the page logged errors: {errors}"
