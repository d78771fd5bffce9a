"""The Losses page, the log's upload, and the controls of the top bar."""

import re
from xml.etree import ElementTree

import pandas as pd
import pytest

from tests.browser.test_analysis import download
from tests.browser.test_drawing import zoom
from tests.losses.test_farm import COSTS_KWH, FARM, LOG, NASTY


@pytest.fixture
def farm(tab, tmp_path):
    FARM.to_parquet(tmp_path / "farm.parquet")
    return tab.open().upload(tmp_path / "farm.parquet").click("Losses", "#nav")


def add_log(tab, path):
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("button", name="Add an event log").click()
    chooser.value.set_files(path)


def test_a_log_gives_the_causes_and_a_bad_one_changes_nothing(farm, tmp_path):
    tab, path = farm.enter("Price per MWh", "80"), tmp_path / "log.csv"
    assert tab.traces("waterfall")[0]["y"][1] == pytest.approx(COSTS_KWH[:4].sum() / 1000, rel=0.03)
    LOG.assign(turbine="Z9").to_csv(path, index=False)
    add_log(tab.click("Causes"), path)
    assert "It names Z9, and the data hold A1, A2" in tab.text(".toast")
    assert "no event log" in tab.text()

    LOG.to_csv(path, index=False)
    add_log(tab, path)
    tab.page.wait_for_selector("#cause-table")
    assert "1 h ahead" in tab.settle().text("#log-notes")
    assert NASTY in tab.text("#cause-table") and NASTY in tab.page.text_content("#causes .plot")
    assert "2024-02-06 02:00" in tab.text("#unexplained-stops")
    assert tab.page.locator("img").count() == 0

    tab.click("Events", "#cause-table")
    assert tab.page.locator("#event-table tbody tr").count() == 2
    tab.click("Signals", "#event-table")
    assert tab.params["from"] < ["2024-01-31T20:00"] < ["2024-02-01T04:00"] < tab.params["to"]
    assert 0 in tab.traces("signals")[0]["y"]

    tab.click("Losses", "#nav").click("Causes").page.once("dialog", lambda asked: asked.accept())
    tab.page.get_by_role("button", name="Remove the log").click()
    tab.page.wait_for_selector("text=This dataset has no event log")


def test_the_top_bar_changes_the_turbine_and_shows_a_period_from_a_zoom(farm):
    tab = farm.click("Events")
    tab.page.select_option(".switcher [data-param=turbine] select", "A2")
    assert "Held at 800 kW" in tab.settle().text("#event-table")

    middle = COSTS_KWH[4:].mean() / 1000
    zoom(tab, "events-over-time", ("2024-01-10 12:00", middle), ("2024-01-25 12:00", middle))
    tab.page.get_by_role("button", name="Use this period").click()
    assert (tab.settle().params["start"], tab.params["end"]) == (["2024-01-10"], ["2024-01-26"])
    assert tab.page.locator("#event-table tbody tr").count() == 1

    tab.page.click("summary >> text=Filters")
    tab.page.get_by_label("Until").focus()
    tab.page.keyboard.type("02052024")
    tab.page.keyboard.press("Enter")
    assert tab.settle().params["end"] == ["2024-02-05"]
    tab.page.wait_for_timeout(500)  # a date from the picker follows no key
    tab.page.get_by_label("From", exact=True).fill("2024-01-12")
    tab.page.wait_for_url("**start=2024-01-12*")
    assert "start" not in tab.settle().click("Only from 12 Jan 2024 to 4 Feb 2024").params


def test_a_page_that_the_data_cannot_support_says_so_before_it_is_opened(farm, tmp_path):
    with_power = farm.params["dataset"][0]
    FARM.drop(columns="power").assign(pitch=FARM["power"] / 99).to_parquet(tmp_path / "p.parquet")
    tab = farm.open().upload(tmp_path / "p.parquet")
    assert "power" in tab.page.get_attribute("#nav .unsupported >> text=Losses", "data-tip")
    assert "not available" in tab.click("Losses", "#nav").text()
    assert not tab.page.is_visible("#panel")
    tab.page.select_option(".switcher [data-param=dataset] select", with_power)
    assert tab.settle().traces("waterfall") and tab.page.is_visible("#panel")


def test_a_chart_is_enlarged_and_saved_as_a_drawing(farm):
    tab = farm.click("Whole farm")
    width = "document.querySelector('#waterfall .main-svg').clientWidth"
    usual = tab.page.evaluate(width)
    tab.page.click("#waterfall .enlarge")
    assert tab.settle().page.evaluate(width) > 2 * usual
    saved = download(tab, tab.page.locator("#waterfall [data-drawing]").click)
    text = "".join(ElementTree.parse(saved.path()).getroot().itertext())
    assert re.search("From possible to actual energy.*farm", text) and "Deratings" in text
    tab.page.keyboard.press("Escape")
    assert tab.settle().page.evaluate(width) == usual
    saved = download(tab, tab.page.locator("#farm-timeline [data-numbers]").click)
    assert pd.read_csv(saved.path())["lost_kwh"].sum() == pytest.approx(COSTS_KWH.sum(), rel=0.03)
