"""The whole app as it is deployed: three gunicorn workers, a password, a prefix, and nginx."""

import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.load import load
from tests.browser.chromium import launch
from tests.browser.dashboard import PATIENCE_MS, Tab
from tests.server import deployment
from tests.server.callbacks import until
from tests.server.deployment import PASSWORD, Client, User
from windash.demo import write_demo
from windash.store import Workspace
from windash.web.app import create_app
from windash.web.server import ServerConfig

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="gunicorn needs Unix")
needs_nginx = pytest.mark.skipif(not deployment.NGINX, reason="nginx is not installed")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("gunicorn")


@pytest.fixture(scope="module")
def server(folder):
    settings = {"password": PASSWORD, "trusted_proxies": "127.0.0.1", "workers": 3}
    settings["look_ahead"] = False  # the tests tell jobs apart by counting processes
    with deployment.gunicorn(folder, "/windash/", **settings) as running:
        yield running


@pytest.fixture(scope="module")
def export(folder):
    write_demo(folder / "WT 07.csv", days=4)
    return folder / "WT 07.csv"


@pytest.fixture(scope="module")
def dataset(server, export):
    return User(server.url).upload(export)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def open_tab(browser):
    """Signs in, in a browser of its own."""
    tabs = []

    def open_at(url, path=""):
        tabs.append(tab := Tab(browser, url))
        tab.page.goto(url + path)
        tab.page.get_by_label("Password").fill(PASSWORD)
        tab.page.get_by_role("button", name="Sign in").click()
        tab.page.wait_for_url(url + path)
        return tab

    yield open_at
    for tab in tabs:
        tab.context.close()


def shows(tab, selector, text):
    expect(tab.page.locator(selector)).to_contain_text(text, timeout=PATIENCE_MS)


def plotted(tab):
    return tab.settle().traces(tab.page.locator("section:has(.plot)").first.get_attribute("id"))


def test_every_route_but_two_is_refused_without_signing_in(server, dataset, tmp_path):
    app = create_app(ServerConfig.of(data_dir=tmp_path, url_prefix="/windash/"))
    origin, client, answered = server.url.removesuffix("/windash/"), Client(), set()
    rules = list(app.server.url_map.iter_rules())
    for rule in rules:
        path = re.sub(r"<[^>]*>", dataset, re.sub(r"<int:[^>]*>", "0", rule.rule))
        for method in rule.methods:
            answer = client.request(method, f"{origin}{path}?dataset={dataset}")
            if answer.status_code != 401:
                answered.add(rule.rule)
    assert answered == {"/health", "/windash/health", "/windash/sign-in"}
    for kind in ("_dash-update-component", "uploads", "download", "assets"):
        assert any(kind in rule.rule for rule in rules)


def test_a_signed_in_browser_cannot_be_used_by_another_site(server):
    client = User(server.url).client
    for path in ("uploads", "_dash-update-component", "sign-out"):
        answer = client.post(server.url + path, json={}, headers={"Origin": "http://x.invalid"})
        assert answer.status_code == 403


@pytest.mark.parametrize("body", [{}, [], {"output": "nothing.data"}])
def test_a_malformed_callback_shows_no_traceback(server, body):
    answer = User(server.url).client.post(f"{server.url}_dash-update-component", json=body)
    assert answer.status_code >= 400 and list(answer.json()) == ["message"]
    assert ".py" not in answer.text


@pytest.mark.parametrize("setting", ["bandwidth=power=0.000001", "step=0.01s", "lags=1000000"])
def test_no_link_can_ask_for_an_enormous_grid(server, dataset, setting):
    user, address = User(server.url), f"power-curve?dataset={dataset}&{setting}"
    drawn = user.draw(address)
    if request := drawn["page-state"]["data"].get("job"):
        assert user.jobs.request(request).outcome()["status"] in ("refused", "done")
        drawn = user.draw(address)
    assert "job" not in drawn["page-state"]["data"]
    assert "fault of its own" not in str(drawn) and len(str(drawn)) < 2_000_000


def test_two_browsers_do_not_disturb_each_other(server, dataset, open_tab):
    address = f"power-curve?dataset={dataset}&v=2&epoch=12min"
    first = open_tab(server.url, f"{address}&states=2")
    second = open_tab(server.url, f"{address}&states=3&bandwidth=power=150")
    seen = [plotted(first), plotted(second)]
    assert seen[0] != seen[1]
    assert plotted(second.open(f"{address}&states=2")) == seen[0]
    assert plotted(second.open(f"{address}&states=4")) not in seen
    assert plotted(first) == seen[0]
    assert first.faults == second.faults == []


def test_ten_users_get_what_each_would_get_alone(server, dataset, folder, tmp_path):
    result = load(server.url, folder / "data", tmp_path, dataset, users=10, views=10)
    assert (result["views"], result["wrong"]) == (10, [])
    assert result["jobs"] >= 5 and result["different_results"] >= 5


@needs_nginx
def test_it_works_under_a_prefix_behind_nginx(server, export, open_tab, tmp_path):
    with deployment.nginx(tmp_path, server.url) as proxy:
        tab = open_tab(proxy.url).settle().upload(export).click("Power curve", "#nav")
        assert plotted(tab)
        with tab.page.expect_download() as download:
            tab.page.locator("[data-numbers]").first.click()
        assert len(download.value.path().read_text().splitlines()) > 10
        assert tab.faults == []  # nor any request outside the prefix
        tab.page.get_by_role("button", name="Sign out").click()
        tab.page.wait_for_url("**/windash/sign-in")


@needs_nginx
def test_an_upload_survives_lost_answers_and_a_proxys_small_limit(
    server, export, folder, open_tab, tmp_path
):
    assert export.stat().st_size > 2**20  # nginx's default limit
    asked = []

    def lose_some(route):
        asked.append(route.request.url)
        if asked.count(route.request.url) > 1:
            return route.continue_()
        if route.request.url.endswith("/finish"):
            route.fetch()  # it takes effect, but the browser never hears
        return route.abort()

    workspace = Workspace(folder / "data")
    count = len(workspace.datasets())
    with deployment.nginx(tmp_path, server.url, without="client_max_body_size") as proxy:
        tab = open_tab(proxy.url).settle()
        tab.page.route("**/uploads/**", lose_some)
        tab.upload(export)
    assert len(set(asked)) > 2
    assert len(workspace.datasets()) == count + 1
    assert workspace.datasets()[0].files[0].read_bytes() == export.read_bytes()


def test_files_dropped_anywhere_make_one_dataset(server, folder, open_tab):
    tab = open_tab(server.url, "states").settle()
    drop = """texts => {
        const dataTransfer = new DataTransfer();
        texts.forEach((text, i) => dataTransfer.items.add(new File([text], `part ${i}.csv`)));
        const options = {dataTransfer, bubbles: true, cancelable: true};
        document.querySelector("#main").dispatchEvent(new DragEvent("drop", options));
    }"""
    tab.page.evaluate(drop, ["a", ""])
    shows(tab, "body", "'part 1.csv' is empty")
    tab.page.evaluate(drop, ["a", "b"])
    tab.page.wait_for_url("**dataset=*")
    tab.settle()
    newest = Workspace(folder / "data").datasets()[0]
    assert [path.read_text() for path in newest.files] == ["a", "b"]


def halted_job(server, tab, address):
    """Opens a page whose job cannot end until the returned process is resumed."""
    runner = server.idle_runner()
    runner.suspend()
    dispatcher = runner.parent()
    tab.page.goto(server.url + address)
    until(lambda: tab.page.wait_for_timeout(20) or len(dispatcher.children()) > 1)
    return runner


def test_a_killed_job_is_reported_and_can_be_tried_again(server, dataset, open_tab):
    tab = open_tab(server.url).settle()
    halted_job(server, tab, f"states?dataset={dataset}&epoch=17min").kill()
    shows(tab, "#alert", "stopped before it finished")
    assert plotted(tab.click("Try again"))
    assert tab.text("#alert") == ""


def test_the_cancel_button_ends_the_job(server, dataset, open_tab):
    tab = open_tab(server.url).settle()
    runner = halted_job(server, tab, f"states?dataset={dataset}&epoch=18min")
    shows(tab, "#job-stage", "Starting")
    tab.page.click("#job-cancel")
    until(lambda: tab.page.wait_for_timeout(20) or not runner.is_running())
    assert tab.text("#alert") == "" and tab.faults == []


def test_losing_every_worker_is_reported_and_recovered_from(server, dataset, open_tab):
    tab = open_tab(server.url).settle()
    runner = halted_job(server, tab, f"states?dataset={dataset}&epoch=19min")
    server.process.suspend()  # or it would replace them before the page has noticed
    try:
        for worker in server.workers():
            worker.kill()
        shows(tab, "#connection-notice", "does not answer")
        until(lambda: not runner.is_running())
    finally:
        server.process.resume()
    shows(tab, "#alert", "stopped before it finished")
    expect(tab.page.locator("#connection-notice")).to_have_count(0)
    assert plotted(tab.click("Try again"))


def test_a_job_outlives_the_worker_that_started_it(server, dataset, open_tab):
    tab = open_tab(server.url).settle()
    runner = halted_job(server, tab, f"states?dataset={dataset}&epoch=21min")
    runner.parent().parent().kill()
    tab.page.wait_for_timeout(1500)
    runner.resume()
    assert plotted(tab)
    assert tab.text("#alert") == ""


def test_a_page_says_when_its_user_is_signed_out(server, open_tab):
    tab = open_tab(server.url).settle()
    tab.context.clear_cookies()
    tab.page.locator("#nav").get_by_role("link", name="States", exact=True).click()
    shows(tab, "#connection-notice", "signed out")


@pytest.mark.parametrize(
    "command",
    [
        [*deployment.GUNICORN, "--bind", "0.0.0.0:0"],
        [sys.executable, "-m", "windash", "--host", "0.0.0.0", "--port", "0", "--no-browser"],
    ],
    ids=["gunicorn", "serve"],
)
def test_it_will_not_start_on_the_network_without_a_sign_in(command, tmp_path):
    options = {"env": deployment.environment(data_dir=tmp_path), "cwd": deployment.ROOT}
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert ended.returncode != 0
    assert "Set WINDASH_PASSWORD" in ended.stderr and "Traceback" not in ended.stderr
