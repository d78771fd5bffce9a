"""What the analysis pages draw, say and hide for data that cannot show everything."""

from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

import windash
from windash.demo import simulate_turbine
from windash.studies.analysis import Analysis
from windash.web.page import all_pages
from windash.web.view import View, parse_query


@dataclass(frozen=True)
class GivenView(View):
    given: Analysis | None = None
    dataset = SimpleNamespace(id="given", state_names={}, warranted_curve=())

    @property
    def analysis(self):
        return self.given

    @property
    def source(self):
        return self.given.source


@cache
def fast():
    return simulate_turbine(4, seed=1)


def view_of(table, query=""):
    return GivenView(None, None, parse_query(query), given=windash.load(table))


def blocks(page, view):
    return {getattr(b, "id", None): b for b in all_pages()[page].section(view).build(view)}


def settings(page, view):
    return to_json_plotly(all_pages()[page].controls(view))


@pytest.mark.parametrize("page", ["power-curve", "jumps"])
@pytest.mark.parametrize(("column", "named"), [("wind_speed", "wind speed"), ("power", "power")])
def test_a_missing_channel_is_named_before_the_page_is_opened(page, column, named):
    page, without = all_pages()[page], fast().drop(columns=column)
    assert page.why_not(view_of(fast())) is None
    assert page.why_not(view_of(without)).endswith(f"recognised as {named}.")
    assert page.why_not(view_of(without, "signal=rotor_speed&condition=none")) is None


def test_slow_data_keep_the_binned_curve_without_the_settings_of_dynamics():
    slow = view_of(simulate_turbine(4, seed=1, step_s=600), "section=response")
    assert "binned-curve" in blocks("power-curve", slow)
    assert "Air density" in settings("power-curve", slow)
    for page in ("power-curve", "controller"):
        assert "Epoch length" not in settings(page, slow)
        assert "Epoch length" in settings(page, view_of(fast(), "section=response"))


def test_stops_do_not_lower_the_binned_curve_beside_the_steady_one():
    def binned(table):
        trace = blocks("controller", view_of(table, "section=steady"))["steady-curve"]
        trace = trace.figure["data"][-1]
        known = np.isfinite(trace["y"])
        return np.interp([7, 8, 9], trace["x"][known], trace["y"][known])

    stopped = fast().copy()
    stopped.loc[np.arange(len(stopped)) % 2160 < 720, "power"] = 0  # two hours in six
    np.testing.assert_allclose(binned(stopped), binned(fast()), rtol=0.1)


def test_a_state_of_outliers_is_announced_first_with_a_way_to_fewer_states():
    def states_page(count):
        return blocks("states", GivenView(None, None, {}, given=usual.using(states=count)))

    usual = windash.load(fast())
    shown = states_page(8)
    assert next(iter(shown)) == "state-outliers" and "holds only" not in str(
        shown.get("state-notes")
    )
    (said,) = shown["state-outliers"].notes
    fewer = said.link.params["states"]
    assert "holds only" in said.text
    assert "state-outliers" not in states_page(fewer) and "state-outliers" in states_page(fewer + 1)


def test_tabs_that_need_fast_data_say_so_before_they_are_opened():
    def struck_out(view):
        pages = [page for page in all_pages().values() if page.is_of_one_turbine]
        sections = [(page.slug, s) for page in pages for s in page.sections]
        return {f"{page}/{s.slug}" for page, s in sections if s.why_not and s.why_not(view)}

    assert not struck_out(view_of(fast()))
    assert struck_out(view_of(simulate_turbine(4, seed=1, step_s=60))) == {"controller/response"}
    slow = struck_out(view_of(simulate_turbine(4, seed=1, step_s=600)))
    assert {"overview/restlessness", "compare/dynamics", "power-curve/maps"} < slow
    assert not {"power-curve/curve", "compare/verdict", "controller/curves"} & slow
