"""What an operator does on the desk's page, for the tests in Chromium."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.browser import LAPTOP, PHONE, clipped_texts, sideways_scroll, untranslated_words
from tests.desk.clients import Server, ThreadServer


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def go(page, view):
    menu = page.get_by_role("navigation", name="Views")
    expect(menu.get_by_role("link").first).to_be_visible()
    link = menu.get_by_role("link", name=view)
    if not link.is_visible():
        button(menu, "More").click()
    link.click()


def find(page, words):
    page.get_by_role("combobox", name="Find a farm or site").fill(words)
    page.keyboard.press("Enter")


def shows(page, text):
    expect(page.get_by_text(text).filter(visible=True).first).to_be_visible()


def answer(page, action):
    dialog = page.get_by_role("dialog").last
    dialog.get_by_role("button", name=action, exact=True).click()
    expect(page.get_by_role("dialog").get_by_role("button", name=action, exact=True)).to_have_count(0)


def set_time(page, time):
    page.get_by_role("button", name="Set the time").click()
    page.get_by_label("Time", exact=True).fill(time)
    answer(page, "Set the time")


@contextmanager
def serving(tab, *arguments, **options):
    """The page leaves first, or it would ask the stopped server for news."""
    is_plain = len(arguments) == 1 and arguments[0].is_file() and options.keys() <= {"port"}
    with (ThreadServer if is_plain else Server)(*arguments, **options) as server:
        yield server
        tab.page.goto("about:blank")


def open_desk(page, server):
    server.caller().plan()
    page.goto(server.link)
    expect(page.get_by_role("heading", name=re.compile(r"Plan \d"))).to_be_visible()
    return page


def tab_to(page, target):
    """Reach it by the Tab key alone."""
    target.wait_for()
    for _ in range(80):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail("The keyboard does not reach it.")


def language_faults(page, allowed):
    """Return what is still English on a page in the pseudo-language, and what does not fit."""
    found = untranslated_words(page, allowed)
    for size in (PHONE, LAPTOP):
        page.set_viewport_size(size)
        found += [f"{size['width']} px: {each}" for each in clipped_texts(page) + sideways_scroll(page)]
    return [f"{page.url.partition('#')[2]}: {each}" for each in found]


def count_clicks(page):
    """Return a function that gives the number of clicks from now on."""
    page.evaluate("window.clicks = 0; addEventListener('pointerdown', () => clicks++, true)")
    return lambda: page.evaluate("clicks")
