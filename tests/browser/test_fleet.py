import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import PATIENCE_MS


def test_the_demo_farm_leads_from_an_empty_page_to_its_weak_turbine(tab):
    tab.open("fleet").click("Open the demo farm")
    assert tab.page.locator("#fleet-look-first li").first.inner_text().startswith("WT08 has lost")
    assert "rated speed fell from 12.6 to 12.1 rpm" in tab.text("#fleet-look-first")
    last_months = {trace["name"]: np.mean(trace["y"][-4:]) for trace in tab.traces("fleet-changes")}
    assert (last_months["WT02"], last_months["WT08"]) == pytest.approx((0, -5), abs=1.5)
    assert all(f"WT0{n}" in tab.page.text_content("#fleet-changes .infolayer") for n in range(1, 9))

    with tab.page.expect_download() as download:
        tab.page.get_by_role("link", name="Download report").click()
    assert "WT08 has lost output" in download.value.path().read_text()

    tab.settle().click("Controllers", "#heading").click("WT05", "#cards")
    speeds = {t["name"]: np.nanmax(np.array(t["y"], float)) for t in tab.traces("fleet-speed")}
    assert (speeds["WT05"], speeds["Median"]) == pytest.approx((12.1, 12.6), abs=0.05)

    assert tab.click("Power curves", "#heading").traces("fleet-power-change-percent")
    tab.click("States", "#heading")
    tallest = max(max(trace["y"]) for trace in tab.traces("fleet-reassigned"))
    plot = tab.page.locator("#fleet-reassigned .js-plotly-plot")
    low, high = plot.evaluate("graph => graph._fullLayout.yaxis.range")
    assert low == 0 and high > tallest
    assert "too slow" in tab.click("Response", "#heading").text()

    tab.click("Ranking", "#heading")
    first_row = tab.page.locator("#fleet-table .ag-row[row-index='0']", has_text="WT")
    expect(first_row).to_be_visible(timeout=PATIENCE_MS)  # the grid loads late
    tab.page.locator("#fleet-table").get_by_text("Turbine", exact=True).click()
    first_row.filter(has_text="WT01").wait_for()
    last_row = tab.page.locator("#fleet-table .ag-row[row-index='7']")
    last_row.locator(".ag-cell", has_text="Open").press("Enter")
    tab.page.wait_for_url("**/overview?*turbine=WT08*")
    assert tab.settle().params["turbine"] == ["WT08"]
