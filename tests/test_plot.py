"""`windash.plot`, and that its list of charts is the pages' own."""

import json
from contextlib import suppress

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import windash
from tests.fleet.farms import analysed
from windash.base import InputError, is_note
from windash.demo import simulate_turbine, simulate_with_truth
from windash.figures.blocks import Chart
from windash.web.chart_places import PLACES
from windash.web.page import all_pages
from windash.web.plot import plot
from windash.web.unstored import section_content

# The controls of a page that change which charts it has.
SWITCHES = {"map"}
# These need filled channels, a signal by itself, a large farm, or weeks of fast data.
OF_OTHER_DATA = {
    *("filled", "levels", "fleet-change-map"),
    *(f"compare-{name}" for name in ("relaxation_time", "diffusion", "jump_rate", "jump_variance")),
}


@pytest.fixture(scope="module")
def turbine():
    return windash.load(simulate_turbine(8, seed=1))


@pytest.fixture(scope="module")
def slow_turbine():
    """Ten-minute data, with a neighbour and a log."""
    own = simulate_with_truth(40, seed=1, step_s=600)
    other = simulate_turbine(40, seed=2, weather_seed=1, step_s=600)
    both = pd.concat([own.record.assign(turbine="WT1"), other.assign(turbine="WT2")])
    return windash.load(both, turbine="WT1", log=own.log.assign(turbine="WT1"))


@pytest.fixture(scope="module")
def farm():
    frames = (simulate_turbine(5, seed=seed, weather_seed=0) for seed in range(3))
    return analysed(pd.concat(f.assign(turbine=f"WT{n}") for n, f in enumerate(frames, 1)))


def links(node):
    if isinstance(node, list | tuple):
        return [link for child in node for link in links(child)]
    own = [json.loads(text)] if (text := getattr(node, "data-link", None)) else []
    return own + links(node.children) if hasattr(node, "children") else own


def charts_on(subject, page, params, follow=True):
    """Each chart's id with its place, also behind the switches."""
    found, blocks = [], []
    with suppress(InputError):
        blocks += section_content(subject, page, {name: [v] for name, v in params.items()})
    found += [(block.id, (page, params)) for block in blocks if isinstance(block, Chart)]
    for link in links(blocks) if follow else ():
        if not link["page"] and link["params"].keys() & SWITCHES:
            found += charts_on(subject, page, params | link["params"], follow=False)
    return found


def test_every_chart_of_the_pages_is_listed_where_it_is(turbine, slow_turbine, farm):
    seen = []
    for page in all_pages().values():
        subjects = (farm,) if page.slug == "fleet" else (turbine, slow_turbine)
        for section in page.sections:
            if page.slug != "data" or section.slug in ("signals", "quality"):
                for subject in subjects:
                    seen += charts_on(subject, page.slug, {"section": section.slug})
    wrong = {id: place for id, place in reversed(seen) if (id, PLACES.get(id)) not in seen}
    assert wrong == {}, "List these in windash/web/chart_places.py"
    assert sorted(PLACES.keys() - dict(seen).keys() - OF_OTHER_DATA) == []


@pytest.mark.parametrize(
    "name", ["centroids", "silhouettes", "curve", "drift", "diffusion", "potential"]
)
def test_a_chart_is_a_titled_figure(turbine, name):
    figure = plot(turbine, name)
    assert isinstance(figure, go.Figure) and figure.data
    assert figure.layout.title.text.endswith("(simulated)")


def test_a_figure_holds_the_results_numbers_as_arrays_and_follows_the_settings(turbine):
    for width in (100, 250):
        drift = windash.analyze(turbine, bandwidth={"power": width}).power_curve.field.drift[0]
        drawn = plot(turbine, "drift", bandwidth={"power": width}).data[0].z
        assert np.nanmax(drawn) == pytest.approx(np.nanmax(drift), rel=1e-3)


def test_a_choice_of_the_page_moves_the_slice(turbine):
    assert "7 m/s" in plot(turbine, "drift_slice", choices={"at": 7}).layout.title.text


def test_a_farms_chart_names_its_turbines(farm):
    assert {"WT1", "WT2", "WT3"} <= {trace.name for trace in plot(farm, "fleet-power").data}


def test_a_wrong_name_lists_the_right_ones_before_any_file_is_read():
    with pytest.raises(InputError, match=r"centroids, .*diffusion, ") as raised:
        plot("no such file.csv", "drfit")
    assert raised.value.cause.facts["close"] == ("drift",)


def test_a_chart_that_the_data_cannot_give_says_why(slow_turbine, farm):
    with pytest.raises(InputError, match="too slow"):
        plot(slow_turbine, "drift")
    for data, name, kind in (
        (farm, "drift", "plot.fleet_given"),
        (slow_turbine, "fleet-power", "plot.fleet_needed"),
    ):
        with pytest.raises(InputError) as raised:
            plot(data, name)
        assert is_note(raised.value.cause, kind)
