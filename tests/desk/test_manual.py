"""The manual as the desk serves it: with no token, no network, and under the desk's content policy."""

import re
import subprocess
from zipfile import ZipFile

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from epiroute.desk.web import manual
from tests.browser import PHONE, serious_findings, sideways_scroll
from tests.desk.pages import open_desk, serving
from tools import build_manual


@pytest.fixture(scope="module")
def archive():
    """`make test` has built it already."""
    build_manual.build_archive(manual.ARCHIVE)
    manual._opened.cache_clear()
    with ZipFile(manual.ARCHIVE) as opened:
        yield opened


def test_help_opens_the_manual_and_its_search_finds_a_warning(archive, tab, county):
    with serving(tab, county) as server:
        open_desk(tab.page, server)
        with tab.context.expect_page() as opened:
            tab.page.get_by_role("link", name="Help").click()
        opened.value.wait_for_url("**/manual/index.html")
        address = opened.value.url
        opened.value.close()

        page = tab.page  # Errors on this one's console fail the test.
        page.goto(address)
        page.get_by_role("searchbox").fill("no-vet")
        page.keyboard.press("Enter")
        expect(page.locator(".search-summary")).to_contain_text("Search finished")
        page.wait_for_load_state("networkidle")
        page.locator("#search-results").get_by_role("link").first.click()
        expect(page.locator("tr:has(:target)")).to_contain_text("nobody visits them")

        page.get_by_role("navigation", name="All pages").get_by_role(
            "link", name="A first plan", exact=True
        ).click()
        page.wait_for_url("**/first-plan.html")
        assert page.locator("img").evaluate("image => image.naturalWidth") > 0
        page.set_viewport_size(PHONE)
        assert sideways_scroll(page) + serious_findings(page) == []


def test_no_page_loads_from_the_network_or_needs_what_the_policy_forbids(archive):
    pages = [name for name in archive.namelist() if name.endswith(".html")]
    assert len(pages) > 40
    forbidden = re.compile(r'<script(?![^>]* src=)|<style|<[^>]* style=|<(?!a )[^>]*(src|href)="(https?:)?//')
    assert [name for name in pages if forbidden.search(archive.read(name).decode())] == []


def test_a_checkout_with_no_built_manual_says_how_to_build_it(monkeypatch, tmp_path):
    monkeypatch.setattr(manual, "ARCHIVE", tmp_path / "manual.zip")
    app = FastAPI()
    assert sorted(manual.add_manual(app)) == ["/manual/", "/manual/index.html"]
    assert "make docs" in TestClient(app).get("/manual/").text


def test_a_link_to_no_page_or_heading_fails_the_build(tmp_path, capfd):
    pages = tmp_path / "pages"
    pages.mkdir()
    (pages / "index.md").write_text(
        "# One\n\n## Part\n\n| [Two](two.md) |\n\n[a](gone.md), [b](two.md#lost)\n"
    )
    (pages / "two.md").write_text("# Two\n")
    with pytest.raises(subprocess.CalledProcessError):
        build_manual.build_site(tmp_path / "site", strict=True, pages=pages)
    complaints = capfd.readouterr().err
    assert "gone" in complaints
    assert "lost" in complaints
