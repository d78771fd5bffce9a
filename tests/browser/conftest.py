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


@pytest.fixture(scope="module")
def window(browser, dashboard):
    """Shared by a file's tests, since a new one takes two seconds to compile the scripts."""
    return Tab(browser, dashboard)


@pytest.fixture
def tab(window, dashboard):
    """Fails the test on any console error or request to another origin."""
    window.url, window.faults = dashboard, []
    yield window
    faults, page = window.faults.copy(), window.page
    print(page.url, page.inner_text("body"))  # pytest shows it after a failure
    page.goto("about:blank")
    page.unroute_all(behavior="ignoreErrors")
    window.context.set_offline(False)
    assert faults == []
