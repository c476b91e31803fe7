import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.running import serving
from tests.studies import MLE

OWN = re.compile(r"(blob:)?http://127\.0\.0\.1:|data:|file:")


@pytest.fixture
def service(tmp_path):
    with serving(tmp_path, MLE) as running:
        yield running


@pytest.fixture
def page():
    """A page in Chromium. An error in its console, or a request to another host, fails the test."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=next(found, None))
        page, errors = browser.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("request", lambda request: OWN.match(request.url) or errors.append(request.url))
        page.errors = errors
        yield page
        browser.close()
    assert errors == []
