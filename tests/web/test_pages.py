"""Every section, built as a job builds it and then from the cache alone, as a request does."""

import json

import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly

from windash.base import InputError
from windash.demo import simulate_turbine
from windash.figures.blocks import Chart, Table
from windash.figures.export import drawable, numbers
from windash.settings import FIELD_OF
from windash.web import tasks
from windash.web.cards import card
from windash.web.page import all_pages
from windash.web.server import ServerConfig
from windash.web.view import View, parse_query

PLACES = [(p.slug, s.slug) for p in all_pages().values() if p.slug != "fleet" for s in p.sections]


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return ServerConfig(data_dir=tmp_path_factory.mktemp("workspace"))


@pytest.fixture(scope="module")
def datasets(config, tmp_path_factory):
    folder, fast = tmp_path_factory.mktemp("files"), simulate_turbine(12, seed=1)
    tables = {
        "fast": fast,
        "slow": simulate_turbine(90, seed=1, step_s=600),
        "no-wind": fast.drop(columns="wind_speed"),
        "no-power": fast.drop(columns="power"),
    }
    ids = {}
    for name, table in tables.items():
        table.to_parquet(folder / f"{name}.parquet")
        ids[name] = config.workspace().add_files(name, [folder / f"{name}.parquet"]).id
    return ids


def shown(config, page, query):
    """The blocks, or the reason why there are none."""
    query += "&v=2"
    workspace, request = config.workspace(), {"page": page, "query": query}
    try:
        tasks.run(config, workspace, request, lambda *_: None)
    except InputError as error:
        return str(error)
    view, page = View(config, workspace, parse_query(query)), all_pages()[page]
    assert page.controls is None or isinstance(page.controls(view), list)
    return list(page.section(view).build(view))


def check(blocks):
    ids = [block.id for block in blocks if isinstance(block, Chart | Table)]
    assert len(ids) == len(set(ids))
    assert 2 < len(to_json_plotly([card(block) for block in blocks])) < 2e6
    for chart in (block for block in blocks if isinstance(block, Chart)):
        go.Figure(json.loads(to_json_plotly(drawable(chart))))  # refuses what Plotly does not know
        assert chart.caption and len(numbers(chart).columns)


@pytest.mark.parametrize(("page", "section"), PLACES)
def test_each_section_draws(config, datasets, page, section):
    blocks = shown(config, page, f"dataset={datasets['fast']}&section={section}")
    assert not isinstance(blocks, str), blocks
    check(blocks)


@pytest.mark.parametrize(("name", "cause"), [("no-wind", "wind"), ("no-power", "power")])
def test_a_missing_channel_disables_only_what_needs_it(config, datasets, name, cause):
    results = {p: shown(config, p[0], f"dataset={datasets[name]}&section={p[1]}") for p in PLACES}
    refused = {place: why for place, why in results.items() if isinstance(why, str)}
    assert all(cause in why.lower() for why in refused.values()), refused
    assert not [place for place in refused if place[0] in ("data", "states")]
    assert ("overview", "overview") not in refused and ("dynamics", "switches") not in refused
    assert ("power-curve", "curve") in refused


def test_ten_minute_data_give_states_and_the_binned_curve_and_say_why_no_more(config, datasets):
    results = {p: shown(config, p[0], f"dataset={datasets['slow']}&section={p[1]}") for p in PLACES}
    assert not {place: why for place, why in results.items() if isinstance(why, str)}
    assert "binned-curve" in [getattr(b, "id", None) for b in results["power-curve", "curve"]]
    for place in (place for place in PLACES if place[0] in ("power-curve", "jumps")):
        assert "too slow" in to_json_plotly([card(block) for block in results[place]])


@pytest.mark.parametrize(
    "signals", ["signal=torque&condition=generator_speed", "signal=rotor_speed&condition=none"]
)
def test_other_signals_draw(config, datasets, signals):
    for section in ("curve", "maps", "settling"):
        query = f"dataset={datasets['fast']}&section={section}&{signals}"
        check(shown(config, "power-curve", query))


@pytest.mark.parametrize("value", ["nan", "1e308", "-1", "<b>", "9999-12-31", "0001-01-01"])
def test_a_mangled_link_is_refused_plainly_or_ignored(config, datasets, value):
    choices = "&".join(f"{name}={value}" for name in ("at", "state", "moment", "from", "to", "map"))
    for page, section in PLACES:
        assert shown(config, page, f"dataset={datasets['fast']}&section={section}&{choices}")
    for setting in FIELD_OF:
        assert shown(config, "states", f"dataset={datasets['fast']}&section=tree&{setting}={value}")
