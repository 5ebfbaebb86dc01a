"""Giving access for a time, and taking a backup, in Chromium."""

import datetime

from playwright.sync_api import expect

from epiroute.desk.store.backups import holds_desk
from epiroute.desk.store.database import Database
from epiroute.desk.store.tokens import Tokens
from tests.browser import PHONE, serious_findings, sideways_scroll
from tests.desk.pages import answer, button, go, serving, shows


def test_a_locum_is_let_in_for_a_time_and_is_told_when_it_is_over(tab, county):
    page = tab.page
    page.set_viewport_size(PHONE)
    with serving(tab, county) as server:
        page.goto(server.link)
        go(page, "Backup")
        with page.expect_download() as download:
            button(page, "Download a backup").click()
        assert holds_desk(download.value.path())

        go(page, "People")
        button(page, "Add a person").click()
        page.get_by_label("Name").fill("Locum")
        page.get_by_label("Last day of access").fill("2099-03-02")
        assert serious_findings(page) == sideways_scroll(page) == []
        answer(page, "Make a link")
        link = page.get_by_label("Sign-in link").input_value()
        answer(page, "Close")
        shows(page, "Access ends on 2 Mar 2099")
        button(page, "End date: Operator 1").click()
        page.get_by_label("Last day of access").fill("2099-03-02")
        button(page, "Save").click()
        shows(page, "is the last operator whose access does not expire")

        store = Database(county.with_suffix(".desk.sqlite"))
        now = datetime.datetime.now(datetime.UTC)
        Tokens(store).set_expiry("test", 2, now + datetime.timedelta(hours=1))
        page.goto("about:blank")
        page.goto(link)
        shows(page, "Your access ends on")
        Tokens(store).set_expiry("test", 2, now)
        store.close()
        shows(page, "Ask an operator for a new link. This one expired on")
        server.caller().post("tokens/2/expiry", {"expires": None})
        page.reload()
        expect(page.get_by_role("navigation", name="Views")).to_be_visible()
        tab.forgive("401")
        tab.forgive("409")
