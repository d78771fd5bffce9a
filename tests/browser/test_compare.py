import pytest


def test_the_demo_shows_its_fault_with_no_click_and_the_periods_can_be_changed(tab):
    tab.open("compare?dataset=demo")
    assert "Changed\nBegan around 31 Mar 2025" in tab.text("#compare-tiles")
    reference, test = tab.traces("compare-curves")
    at_8 = reference["x"].index(8)
    assert test["y"][at_8] / reference["y"][at_8] == pytest.approx(0.94**3, abs=0.03)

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


def test_a_step_of_the_whole_record_leads_to_its_comparison_and_its_cause(tab):
    tab.open("compare?dataset=demo-farm&turbine=WT03&section=history")
    assert "The anemometer has most likely shifted." in tab.text("#compare-steps")
    assert "Its anemometer" in tab.click("Compare", "#compare-steps").text("#compare-tiles")
    assert "Against WT" in tab.text("#compare-allowances")
    assert "against its own past only" in tab.click("None").text("#compare-findings")


def test_another_dataset_and_turbine_can_be_the_test(tab):
    test = "test=demo-farm&test_turbine=WT08&test_from=2025-09-15"
    tab.open(f"compare?dataset=demo&reference_until=2025-03-31&{test}")
    reference, test = tab.traces("compare-curves")
    at_rated = reference["x"].index(16)
    assert test["y"][at_rated] / reference["y"][at_rated] == pytest.approx(0.94, abs=0.01)
    assert "Changed" in tab.click("All differences").text("#compare-differences")
