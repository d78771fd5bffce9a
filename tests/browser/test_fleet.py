import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import PATIENCE_MS


def test_the_demo_farm_leads_from_an_empty_page_to_its_weak_turbine(tab):
    tab.open("fleet").click("Open the demo farm")
    assert "WT08 stands out" in tab.text("#fleet-findings")
    first_row = tab.page.locator("#fleet-table .ag-row[row-index='0']")
    expect(first_row).to_contain_text("Less energy", timeout=PATIENCE_MS)  # the grid loads late
    heading = tab.page.locator("#fleet-table").get_by_text("Turbine", exact=True)
    heading.click()
    first_row.filter(has_text="WT01").wait_for()

    tab.click("Power curves", "#heading").click("WT02", "#cards")
    lines = {trace["name"]: trace["y"] for trace in tab.traces("fleet-power-change-percent")}
    medians = {name: np.nanmedian(np.array(lines[name], float)) for name in ("WT02", "WT08")}
    assert medians == pytest.approx({"WT02": 0, "WT08": -2}, abs=0.2)
    assert "WT02" in tab.page.locator("#fleet-power .legend").text_content()

    for section, card in (
        ("Settling", "fleet-relaxation-time-s"),
        ("Jumps", "fleet-jump-share"),
        ("States", "fleet-reassigned"),
    ):
        assert tab.click(section, "#heading").traces(card)
    tallest = max(max(trace["y"]) for trace in tab.traces("fleet-reassigned"))
    plot = tab.page.locator("#fleet-reassigned .js-plotly-plot")
    low, high = plot.evaluate("graph => graph._fullLayout.yaxis.range")
    assert low == 0 and high > tallest

    tab.click("Ranking", "#heading")
    row = tab.page.locator("#fleet-table .ag-row", has_text="WT08")
    row.locator(".ag-cell", has_text="Open").press("Enter")
    tab.page.wait_for_url("**/overview?*turbine=WT08*")
    assert "WT08" in tab.settle().text("#heading")
