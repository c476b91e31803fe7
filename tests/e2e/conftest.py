import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.running import serving
from tests.studies import SPRING


@pytest.fixture
def service(tmp_path):
    with serving(tmp_path, SPRING + '[survival]\nmethod = "mle"\n') as running:
        yield running


@pytest.fixture
def page():
    """A page in Chromium. A script's error fails the test."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=next(found, None))
        page, errors = browser.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        browser.close()
    assert errors == []
