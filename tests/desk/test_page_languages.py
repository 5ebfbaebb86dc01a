"""The desk in other languages, in real Chromium. Its browser asks for the pseudo-language."""

import re

import pytest
from playwright.sync_api import expect

from epiroute.text.locales import PSEUDO
from tests.browser import LAPTOP, PHONE, clipped_texts, sideways_scroll, untranslated_words, watched_tab
from tests.desk.county import DATE, FAR_FARM, ODD_NAME
from tests.desk.pages import serving

OWN_TEXT = (ODD_NAME,)


@pytest.fixture
def tab(browser):
    with watched_tab(browser, locale=PSEUDO) as tab:
        yield tab


def faults(page, where, allowed=OWN_TEXT):
    found = untranslated_words(page, allowed)
    for size in (PHONE, LAPTOP):
        page.set_viewport_size(size)
        found += [f"{size['width']} px: {each}" for each in clipped_texts(page) + sideways_scroll(page)]
    return [f"{where}: {each}" for each in found]
