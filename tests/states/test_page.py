"""Every section of the State dynamics page, and the boundary figures, on awkward records too."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import orjson
import pytest

from tests.states.controllers import persistent_wind
from tests.states.sources import analyse, three_regimes
from windash.base import InputError
from windash.figures.blocks import Chart, Table
from windash.figures.export import drawable, numbers
from windash.figures.states.boundaries import boundary_blocks
from windash.studies.analysis import Analysis
from windash.studies.dynamics.study import state_dynamics
from windash.studies.states.boundaries import boundaries
from windash.studies.states.study import epochs, states
from windash.web.cards import card
from windash.web.pages.dynamics import PAGE
from windash.web.view import View, parse_query

VALUES = three_regimes(persistent_wind(20, 0)[::30] + 2)
RECORDS = {
    "usual": analyse(VALUES),
    "eight states": analyse(VALUES, states=8),
    "one state": analyse(VALUES, states=1),
    "four epochs": analyse({key: series[:720] for key, series in VALUES.items()}),
    "no wind": analyse({key: VALUES[key] for key in ("power", "rotor_speed")}),
    "ten-minute data": analyse({key: series[::60] for key, series in VALUES.items()}, step_s=600),
}


@dataclass(frozen=True)
class FixedView(View):
    given: Analysis | None = None
    dataset = SimpleNamespace(state_names={})

    @property
    def analysis(self):
        return self.given


def draw(blocks):
    """The blocks by id, each checked to go through the page's own rendering."""
    blocks = list(blocks)
    for block in blocks:
        card(block)
        if isinstance(block, Chart):
            assert len(orjson.dumps(drawable(block))) < 400_000
            assert numbers(block).shape[1] > 1
    return {getattr(block, "id", None): block for block in blocks}


def section(slug, analysis, query=""):
    view = FixedView(None, None, parse_query(f"section={slug}&{query}"), given=analysis)
    return draw(PAGE.section(view).build(view))


@pytest.mark.parametrize("record", RECORDS)
def test_every_section_draws_or_says_why_not(record):
    analysis = RECORDS[record]
    drawn = {each.slug: section(each.slug, analysis) for each in PAGE.sections}
    assert "distances" in drawn["time"]
    assert isinstance(drawn["switches"]["dwell"], Table)
    mapped = record not in ("no wind", "four epochs")
    assert (
        ("distance-drift" in drawn["wind"]) == ("potential-row" in drawn["transitions"]) == mapped
    )
    if record == "no wind":
        assert "needs a wind speed" in str(drawn["wind"])

    palette = FixedView(None, None, {}, given=analysis).palette
    blocks = draw(boundary_blocks(boundaries(analysis), epochs(analysis).labels, palette))
    assert "reassigned" in blocks or "boundary-notes" in blocks


def test_a_click_selects_the_point_whose_numbers_are_shown():
    analysis = RECORDS["usual"]
    blocks = section("wind", analysis, "state=2&at=9.1&distance=0.2")
    table = state_dynamics(analysis).table(2).query("wind_speed == 9")
    drawn = blocks["profile"].figure["data"][0]["y"]
    np.testing.assert_array_equal(drawn[np.isfinite(drawn)], table["drift"])
    assert "near 0.20, at 9 m/s" in blocks["increments"].caption
    lines = [shape["y0"] for shape in blocks["distance-drift"].figure["layout"]["shapes"]]
    centroids = states(analysis).centroids
    assert lines == pytest.approx(np.linalg.norm(centroids[[0, 2]] - centroids[1], axis=(1, 2)))


def test_the_time_window_follows_the_link():
    times = section("time", RECORDS["usual"], "from=2024-03-05&span=48")["distances"].table["start"]
    assert (str(times.iloc[0]), len(times)) == ("2024-03-05 00:00:00", 48)


@pytest.mark.parametrize(
    "query", ["at=1e300&distance=-4&state=9", "from=9999-01-01&moment=0001-01-01&span=x"]
)
def test_a_mangled_link_falls_back_to_the_data(query):
    assert all("increments" in section(slug, RECORDS["usual"], query) for slug in ("wind", "time"))


def test_a_bad_time_bandwidth_is_refused():
    with pytest.raises(InputError, match="positive number of hours"):
        section("time", RECORDS["usual"], "time_bandwidth=-1")
