"""From an empty folder to printed sheets, in real Chromium."""

import io
from zipfile import ZipFile

from playwright.sync_api import expect
from pypdf import PdfReader

from epiroute.text.locales import PSEUDO
from tests.browser import LAPTOP, PHONE, serious_findings, sideways_scroll
from tests.desk.county import DATE, ODD_NAME, register
from tests.desk.pages import answer, button, language_faults, serving, shows


def test_from_an_empty_folder_to_sheets(tab, county, tmp_path):
    page = tab.page
    files = county.parent
    faulty = register(F24={"status": ODD_NAME}, F44={"lon": ""}).replace("name,", "Label,", 1)
    (files / "farms.csv").write_text(faulty, encoding="utf-8")
    with serving(tab, tmp_path / "new") as server:
        page.goto(server.link)
        shows(page, "Still needed: Disease, Road map, Farm register, Sites.")
        page.get_by_label("Disease").select_option(label="African swine fever")
        page.get_by_label("Date (optional)").fill(DATE)
        with page.expect_file_chooser() as chooser:
            button(page, "Choose files").press("Enter")
        chooser.value.set_files([files / name for name in ("sites.csv", "farms.csv", "roads.osm")])
        expect(page.get_by_role("button", name="Show all farms")).to_be_visible()
        shows(page, "To mend: 2 errors")
        expect(button(page, "Open the desk")).to_be_disabled()
        page.get_by_text("More ways to read it").first.press("Enter")
        for size in (LAPTOP, PHONE):
            page.set_viewport_size(size)
            assert serious_findings(page) == sideways_scroll(page) == []

        page.goto(f"{server.url}/?language={PSEUDO}")
        expect(page.locator(".setup-map .leaflet-container")).to_be_visible()
        page.locator(".setup-source details summary").nth(1).press("Enter")
        own_text = [path.name + " " + path.read_text(encoding="utf-8") for path in files.glob("*.csv")]
        found = language_faults(page, [*own_text, "roads.osm", str(tmp_path / "new")])
        assert not found, "\n".join(found)
        page.locator(".setup-remedies select").first.select_option("suspected")
        page.locator("select.language").select_option("en")
        page.locator("dialog button.danger").click()

        page.get_by_label(f"Meaning of “{ODD_NAME}”").select_option("suspected")
        page.get_by_role("button", name="a meaning").press("Enter")
        shows(page, "To mend: 1 error")
        page.get_by_role("button", name="Leave out row 7 (F44)").press("Enter")
        answer(page, "Leave out")
        shows(page, "Left out: 1 row")
        page.get_by_label("Read Label as").select_option("name")
        button(page, "Use these columns").press("Enter")
        shows(page, "Read the name from “Label”")
        button(page, "Open the desk").press("Enter")

        shows(page, "Plan 1 is up to date")
        button(page, "Download").click()
        page.get_by_role("dialog").get_by_role("combobox").last.select_option("pdf")
        with page.expect_download() as download:
            answer(page, "Download")
        with ZipFile(download.value.path()) as pack:
            sheets = [pack.read(name) for name in pack.namelist() if "V1" in name and name.endswith(".pdf")]
        pages = [each for sheet in sheets for each in PdfReader(io.BytesIO(sheet)).pages]
        assert "Farm 2-4" in "".join(each.extract_text() for each in pages)
        assert server.caller().farms()["F24"]["status"] == "suspected"
