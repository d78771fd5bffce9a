import pytest


def test_the_demo_shows_its_fault_with_no_click_and_the_periods_can_be_changed(tab):
    tab.open("compare?dataset=demo")
    assert "Changed\nBegan around 31 Mar 2025" in tab.text("#compare-tiles")
    reference, test = tab.traces("compare-curves")
    at_8 = reference["x"].index(8)
    assert test["y"][at_8] / reference["y"][at_8] == pytest.approx(0.978**3, abs=0.015)

    sections = {
        "Week by week": "compare-trend",
        "Dynamics": "compare-stable_point",
        "States": "compare-shares",
    }
    for section, card in sections.items():
        assert tab.click(section, ".section-tabs").traces(card)[0]["y"]

    tab.open("compare?dataset=demo&test_from=2025-03-17&test_until=2025-03-31")
    assert "No clear change" in tab.text("#compare-tiles")
    assert "as a date" in tab.open("compare?dataset=demo&test_from=soon").text()


def test_another_dataset_and_turbine_can_be_the_test(tab):
    tab.open("compare?dataset=demo&reference_until=2025-03-31&test=demo-farm&test_turbine=WT08")
    reference, test = tab.traces("compare-curves")
    at_rated = reference["x"].index(15)
    assert test["y"][at_rated] / reference["y"][at_rated] == pytest.approx(0.98, abs=0.002)
    assert "Changed" in tab.click("All differences").text("#compare-differences")
