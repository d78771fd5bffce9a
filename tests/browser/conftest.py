import pytest
from playwright.sync_api import sync_playwright

from tests.browser.chromium import launch
from tests.browser.dashboard import Tab, serving


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def dashboard(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("workspace")) as url:
        yield url


@pytest.fixture
def tab(browser, dashboard):
    """Fails the test on any console error or request to another origin."""
    opened = Tab(browser, dashboard)
    yield opened
    print(opened.page.url, opened.page.inner_text("body"))  # pytest shows it after a failure
    opened.context.close()
    assert opened.faults == []
