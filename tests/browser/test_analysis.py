"""The main job, as a user does it."""

import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import windash
from windash.demo import write_demo

NASTY = "=<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    path = tmp_path_factory.mktemp("record") / "north field.csv"
    write_demo(path, 8, seed=1)
    return path


def drawn_curve(tab):
    trace = next(t for t in tab.traces("curve") if t["name"] == "All data")
    points = np.array([trace["x"], trace["y"]], float).T
    points = points[np.isfinite(points).all(axis=1)]
    return points[np.lexsort(points.T[::-1])]


def computed_curve(results):
    points = results.fixed_points.query("state == 'all' and stable and significant")
    return points.sort_values(["wind_speed", "power"])[["wind_speed", "power"]].to_numpy()


def download(tab, action):
    with tab.page.expect_download() as started:
        action()
    return started.value


def test_upload_change_the_settings_and_check_the_plotted_numbers(tab, record):
    tab.open().upload(record).click("States", "#nav").enter("Epoch length", "1h")
    hourly = windash.analyze(record, epoch="1h")
    drawn = [trace["z"] for trace in tab.traces("centroids")]
    np.testing.assert_allclose(drawn, hourly.states.centroids, atol=1e-6)
    assert np.abs(drawn - windash.analyze(record).states.centroids).max() > 0.01

    tab.click("Power curve", "#nav").enter("Power bandwidth", "200")
    wide = windash.analyze(record, epoch="1h", bandwidth={"power": 200})
    np.testing.assert_allclose(drawn_curve(tab), computed_curve(wide), rtol=1e-6)
    tab.page.go_back()
    np.testing.assert_allclose(drawn_curve(tab.settle()), computed_curve(hourly), rtol=1e-6)
    assert tab.page.get_by_label("Power bandwidth").input_value() == ""
    tab.page.go_forward()
    tab.settle().page.reload()
    np.testing.assert_allclose(drawn_curve(tab.settle()), computed_curve(wide), rtol=1e-6)

    tab.click("Maps")
    tab.page.locator("#drift-map .nsewdrag").first.scroll_into_view_if_needed()
    x, y = tab.pixel("drift-map", 8, 1100)
    tab.page.mouse.move(x, y)
    tab.page.wait_for_selector("#drift-map .hovertext")
    tab.page.mouse.down()
    tab.page.mouse.up()
    tab.page.wait_for_url(re.compile("&at="))
    at = float(tab.params["at"][0])
    assert at == pytest.approx(8, abs=0.25)  # a node is less than two pixels wide
    line = next(t for t in tab.settle().traces("drift-slice") if t["name"] == "All data")
    nodes = wide.coefficients.query("state == 'all' and wind_speed == @at")
    drift = np.array(line["y"], float)
    np.testing.assert_allclose(drift[np.isfinite(drift)], nodes["drift"], rtol=1e-6)
    saved = download(tab, tab.page.locator("#drift-map [data-numbers]").click)
    np.testing.assert_allclose(pd.read_csv(saved.path())["drift"], wide.coefficients["drift"])
    picture = download(tab, tab.page.locator("#drift-map [data-picture]").click)
    assert picture.path().read_bytes().startswith(b"\x89PNG")


def test_an_upload_can_be_cancelled_and_leaves_no_dataset(tab, record):
    before = tab.open().page.locator("#datasets .rows > div").count()
    held = []
    tab.page.route("**/uploads/*/0/0", lambda route: held.append(route))
    with tab.page.expect_request("**/uploads/*/0/0"), tab.page.expect_file_chooser() as chooser:
        tab.page.click("#upload-button")
        chooser.value.set_files(record)
    tab.page.click("#job-cancel")
    held[0].continue_()
    assert "cancelled" in tab.text(".toast")
    assert tab.open().page.locator("#datasets .rows > div").count() == before


def test_an_invalid_setting_is_marked_and_the_results_look_stale(tab, record):
    tab.open().upload(record).click("States", "#nav").enter("Epoch length", "soon")
    assert "not a duration" in tab.page.get_attribute("[data-param=epoch]", "data-error")
    assert tab.page.locator("body.stale #centroids").count() == 1
    tab.enter("Epoch length", "")
    assert tab.page.locator("body.stale, [data-error], .message").count() == 0
    assert tab.page.evaluate("document.activeElement.closest('label').dataset.param") == "epoch"


def test_typing_goes_on_while_the_page_is_drawn_for_the_box_before(tab, record):
    tab.open().upload(record).click("Power curve", "#nav")
    tab.page.get_by_label("Power bandwidth").fill("150")
    tab.page.keyboard.press("Tab")
    tab.page.keyboard.type("0.")
    tab.settle().page.keyboard.type("75")
    tab.page.keyboard.press("Enter")
    assert tab.settle().params["bandwidth"] == ["power=150", "wind_speed=0.75"]
    assert tab.page.get_by_label("Wind speed bandwidth").input_value() == "0.75"


def test_names_stay_text_and_datasets_can_be_renamed_and_deleted(tab, record):
    tab.open().upload(record).click("States", "#nav").enter("Name of state 1", NASTY)
    tab.page.wait_for_selector(f"#state-tiles >> text={NASTY}")
    assert NASTY in tab.page.text_content("#scatter .legend")
    tab.click("Data", "#nav")
    row = tab.page.locator("#datasets .rows > div").first
    row.locator("input[type=text]").fill(NASTY)
    row.locator("input[type=text]").press("Enter")
    tab.page.wait_for_selector(f".switcher option:checked >> text={NASTY}", state="attached")

    tab.click("Overview", "#nav")
    saved = download(tab, tab.page.get_by_role("link", name="Download all tables").click)
    assert saved.suggested_filename == "__img src_x onerror_alert(1)_ tables.zip"
    with zipfile.ZipFile(saved.path()) as archive:
        assert {"epochs.csv", "jumps.csv", "dynamics.csv", "model.json"} <= {*archive.namelist()}
        assert len(pd.read_csv(io.BytesIO(archive.read("epochs.csv")))) == 8 * 48
    assert tab.page.locator("img").count() == 0

    tab.settle().click("Data", "#nav")
    before = tab.page.locator("#datasets .rows > div").count()
    tab.page.once("dialog", lambda question: question.accept())
    row.get_by_role("button", name="Delete").click()
    tab.page.wait_for_url(re.compile("/data$"))
    assert tab.settle().page.locator("#datasets .rows > div").count() == before - 1


def test_a_warranted_curve_is_drawn_and_a_bad_one_is_refused(tab, record, tmp_path):
    tab.open().upload(record).click("Power curve", "#nav")
    (tmp_path / "bad.csv").write_text("hello")
    tab.page.set_input_files(".toolbar input[type=file]", tmp_path / "bad.csv")
    assert "two rows of numbers" in tab.text(".toast")
    (tmp_path / "good.csv").write_text("wind,power (MW)\n3,0\n12,3\n")
    tab.page.set_input_files(".toolbar input[type=file]", tmp_path / "good.csv")
    tab.page.wait_for_selector("#curve .legend >> text=Warranted curve")
    assert next(t for t in tab.traces("curve") if t["name"] == "Warranted curve")["y"] == [0, 3000]


def test_two_clicks_from_an_empty_dashboard_give_a_report_that_opens_offline(tab, tmp_path):
    tab.open().click("Open the demo")
    assert "has lost output" in tab.text("#findings")
    assert "Simulated data" in tab.text("#heading")
    saved = download(tab, tab.page.get_by_role("link", name="Download report").click)
    saved.save_as(tmp_path / "report.html")

    tab.settle().context.set_offline(True)
    tab.url = (tmp_path / "report.html").as_uri()
    tab.page.goto(tab.url)
    charts = tab.page.locator(".plot").count()
    assert charts >= 8 and tab.page.locator(".plot.js-plotly-plot").count() == charts
    assert "has lost output" in tab.text("#findings")


def test_the_tour_and_the_presentation_mode(tab):
    tab.open().click("Take the tour")
    titles = [tab.text("h1")]
    while tab.page.get_by_role("link", name="Next", exact=True).count():
        titles.append(tab.click("Next", "#tour").text("h1"))
    assert titles[:4] == ["Overview", "Losses", "Losses", "Compare"]
    assert titles[4:] == ["States", "Power curve", "State dynamics"]
    assert not tab.click("Finish").page.locator(".tour-card, .message.bad").count()

    size = "parseFloat(getComputedStyle(document.body).fontSize)"
    usual = tab.click("States", "#nav").page.evaluate(size)
    assert tab.page.is_visible("#panel")
    tab.click("Present")
    assert tab.page.evaluate(size) > 1.2 * usual and not tab.page.is_visible("#panel")
    term = tab.page.locator("#centroids .term >> text=centroid")
    term.scroll_into_view_if_needed()
    tab.page.wait_for_timeout(300)  # a scroll puts the explanation away
    term.hover()
    assert "typical pattern" in tab.text("#tip")


def test_a_list_waits_for_enter_before_it_changes_the_settings(tab):
    before = tab.open("states?dataset=demo").page.url
    tab.page.locator("#panel .chips select").focus()
    for key in ("ArrowDown", "ArrowDown"):
        tab.page.keyboard.press(key)
        tab.page.wait_for_timeout(200)
        assert tab.page.url == before
    tab.page.keyboard.press("Enter")
    tab.page.wait_for_url("**variables=torque*")
