"""What users keep from a release: their links, and the names that they gave to states."""

import hashlib

import pytest

import windash
from windash.base import InputError
from windash.demo import simulate_turbine
from windash.web.server import ServerConfig
from windash.web.view import View, parse_query, state_key


def test_a_link_of_format_1_keeps_its_meaning(tmp_path):
    config = ServerConfig(data_dir=tmp_path)
    query = (
        "dataset=demo&section=maps&step=20s&epoch=1h&states=4&variables=power&variables=pitch"
        "&bandwidth=power%3D150&range=wind_speed%3D3%3A&fill=pitch%3D10min&estimator=published"
    )
    settings = View(config, config.workspace(), parse_query(query)).settings
    assert (settings.step_s, settings.epoch_s, settings.states) == (20, 3600, 4)
    assert (settings.variables, settings.estimator) == (("power", "pitch"), "published")
    assert settings.bandwidths == (("power", 150),)
    assert (settings.ranges, settings.fill) == ((("wind_speed", (3, None)),), (("pitch", 600),))
    with pytest.raises(InputError, match="newer windash"):
        _ = View(config, config.workspace(), parse_query(query + "&v=3")).settings


def test_the_key_of_a_renamed_state_keeps_its_form():
    data = simulate_turbine(2).assign(turbine="WT 1")
    analysis = windash.load(data, variables="power,wind_speed", range="power=0:", states=2)
    apart, analysis = analysis, analysis.using(standstill="cluster")
    assert state_key(apart, 1) != state_key(analysis, 1)
    stored = '[["WT 1", ["power", "wind_speed"], 1800.0, "uncorrelated"], '
    stored += '{"ranges": [["power", [0.0, null]]]}]'
    assert state_key(analysis, 1) == hashlib.sha256(stored.encode()).hexdigest()[:16] + "/2/1"
    assert state_key(analysis.using(epoch="30min", bandwidth="power=9"), 1) == state_key(
        analysis, 1
    )


@pytest.mark.parametrize(
    ("query", "standstill"),
    [
        ("dataset=demo", "cluster"),
        ("fleet=a&fleet=b", "cluster"),
        ("dataset=demo&v=1", "cluster"),
        ("dataset=demo&standstill=apart", "apart"),
        ("dataset=demo&v=2", "apart"),
    ],
)
def test_only_a_link_of_format_1_clusters_standstill_unasked(tmp_path, query, standstill):
    config = ServerConfig(data_dir=tmp_path)
    view = View(config, config.workspace(), parse_query(query))
    again = View(config, config.workspace(), parse_query(view.query))
    assert view.settings.standstill == again.settings.standstill == standstill
