"""A case on the desk's page, from its contacts to the lifting of its zones."""

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.desk.county import DATE, FIRST_CASE, ODD_FARM, ODD_NAME, add_movements
from tests.desk.pages import answer, button, go, serving, shows


def test_from_a_loaded_case_to_its_lifting(tab, county):
    page = tab.page
    add_movements(
        county, "<b>MARKET,F88,2026-02-25,40", f"F88,{ODD_FARM},2026-02-27,12", "F88,F22,2026-02-28,1"
    )
    with serving(tab, county) as server:
        operator = server.caller()
        page.goto(server.link)
        shows(page, "Plan 1 is up to date")
        go(page, "Load")
        cases = {"name": "cases.csv", "mimeType": "text/csv", "buffer": b"id,confirmed\nF88,2026-03-01\n"}
        page.get_by_label("Case list", exact=True).set_input_files(cases)
        button(page, "Apply").click()
        shows(page, ODD_NAME)
        expect(page.get_by_label("Choose <b>MARKET")).to_be_disabled()
        expect(page.get_by_label(f"Choose {FIRST_CASE}")).to_be_disabled()
        button(page, "All").click()
        button(page, "Mark 1 farm as contact").click()
        shows(page, "1 farm marked as contact")
        assert operator.farms()[ODD_FARM]["status"] == "contact"

        go(page, "Cases")
        page.get_by_role("button", name="F88 Farm 8-8").click()
        shows(page, "Contact farm")
        button(page, "Enter the dates").click()
        page.get_by_label("Disinfected").fill(DATE)
        answer(page, "Save")
        button(page, "Lift quarantine").click()
        shows(page, "The earliest day is Tue 17 Mar.")
        page.get_by_label("Lifted from").fill(DATE)
        button(page, "Continue").click()
        answer(page, "Lift the zone")
        shows(page, "Lifted since Mon 2 Mar")
        tab.forgive("409")
        assert operator.farms()["F88"]["zone"] == "surveillance"

        go(page, "Report")
        expect(page.locator("article.report")).to_contain_text("F88")
        with page.expect_download() as download:
            button(page, "Download the PDF").click()
        assert download.value.suggested_filename == f"report-{DATE}.pdf"
        assert "F88" in "".join(each.extract_text() for each in PdfReader(download.value.path()).pages)
