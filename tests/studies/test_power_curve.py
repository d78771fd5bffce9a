"""The power curve and the studies around it, on the real record and on simulations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import processes
from windash.base import InputError, is_note
from windash.demo import simulate_turbine
from windash.figures.power_curve.checks import checks_blocks
from windash.figures.power_curve.curves import reference_lines
from windash.figures.power_curve.maps import map_chart
from windash.figures.power_curve.scatter import scatter_chart
from windash.figures.power_curve.slices import slice_charts
from windash.figures.style import Palette
from windash.scada import read_export
from windash.store.codec import decode, encode
from windash.studies.analysis import Analysis
from windash.studies.jumps.study import jumps
from windash.studies.power_curve.bandwidths import suggest_bandwidths
from windash.studies.power_curve.binned import binned_curve
from windash.studies.power_curve.checks import model_checks
from windash.studies.power_curve.scatter import outlines, scatter
from windash.studies.power_curve.study import power_curve
from windash.studies.series import PRESETS, series, too_slow
from windash.studies.states.study import states


def analysis_of(data, **settings):
    return Analysis(read_export(data).turbine(None)).using(**settings)


def made_of(start="2024-01-01", step="10s", **columns):
    times = pd.date_range(start, periods=len(columns["power"]), freq=step)
    frame = pd.DataFrame({"time": times, **columns})
    return analysis_of(frame, variables="power,wind_speed", states=1)


def stable(curve, state="all"):
    points = curve.fixed_points
    return points[points["stable"] & points["significant"] & (points["state"] == state)]


@pytest.fixture(scope="module")
def real(real_record):
    return analysis_of(real_record)


@pytest.fixture(scope="module")
def demo():
    return analysis_of(simulate_turbine(20, seed=1))


def test_published_values_of_the_real_record(real):
    curve = power_curve(real.using(estimator="published", bandwidth="power=100"))
    table = curve.coefficients().set_index(["state", "power", "wind_speed"])
    assert table.loc[("all", 500, 6.5), "drift"] == pytest.approx(-0.0326, abs=5e-5)
    assert table.loc[("all", 500, 6.5), "diffusion"] == pytest.approx(59.646, abs=5e-4)
    assert table.loc[("all", 900, 8), "drift"] == pytest.approx(-0.2554, abs=5e-5)
    assert table.loc[("all", 900, 8), "diffusion"] == pytest.approx(169.01, abs=5e-3)


def test_the_real_record_has_one_producing_point_near_the_binned_curve(real):
    winds = np.arange(4.5, 8.1, 0.5)
    points = stable(power_curve(real))
    points = points[points["wind_speed"].isin(winds) & (points["power"] > 20)]
    assert points["wind_speed"].tolist() == winds.tolist()
    binned = binned_curve(real)
    expected = np.interp(winds, binned["mean_wind_speed"], binned["power"])
    np.testing.assert_allclose(points["power"], expected, atol=60)


def test_the_real_record_shows_its_held_and_interpolated_samples(real):
    held = model_checks(real).states["all"].held.table.set_index(["channel", "samples", "kind"])
    assert held.loc[("Power", "logged", "held"), "share"] == pytest.approx(0.25, abs=0.02)
    rotor = model_checks(real.using(signal="rotor_speed", condition="none", step=2))
    assert "interpolated" in rotor.states["all"].held.verdict


def test_the_demo_settles_at_rated_power_faster_than_the_sampling(demo):
    curve = decode(encode(power_curve(demo)))
    assert curve.bandwidths == {"power": 100, "wind_speed": 1}
    rated = stable(curve).query("14.5 <= wind_speed <= 16 and power > 100")
    assert len(rated) == 7
    np.testing.assert_allclose(rated["power"], 3000, atol=5)
    assert rated["faster_than_sampling"].all() and rated["relaxation_time_s"].isna().all()
    assert any(is_note(note, "power_curve.too_fast") for note in curve.notes)


@pytest.mark.parametrize(("signal", "condition"), PRESETS.values())
def test_tables_are_named_by_role(demo, signal, condition):
    curve = power_curve(demo.using(signal=signal, condition=condition))
    roles = ["state", signal] if condition == "none" else ["state", condition, signal]
    assert list(curve.coefficients())[: len(roles) + 2] == [*roles, "drift", "diffusion"]
    assert curve.coefficients()[["drift", "diffusion", "potential"]].notna().all(axis=None)
    points = stable(curve)
    assert len(points) and list(points)[: len(roles)] == roles
    assert points[signal].between(points[f"{signal}_low"], points[f"{signal}_high"]).all()


def test_rotor_speed_prefers_the_controllers_rated_speed(demo):
    points = stable(power_curve(demo.using(signal="rotor_speed", condition="none")))
    assert (points["rotor_speed"] - 12.6).abs().min() < 0.1


def test_torque_falls_back_to_rotor_speed(real):
    curve = power_curve(real.using(signal="torque", condition="generator_speed"))
    assert curve.condition.key == "rotor_speed" and len(curve.coefficients())


def test_the_window_applies_to_wind_and_to_refined_alone(demo):
    assert series(demo).window_s == demo.settings.wind_window_s == 300
    for change in {"estimator": "published"}, {"condition": "pitch"}, {"wind_window": 0}:
        data = series(demo.using(**change))
        np.testing.assert_array_equal(data.condition_values, demo.record[data.condition.key])


def test_a_coarse_step_gets_a_warning_and_a_sparse_wind_an_error(demo):
    warned = [
        any(is_note(n, "series.coarse_step") for n in series(demo.using(step=s)).notes)
        for s in (10, 60)
    ]
    assert warned == [False, True]
    power, wind, _ = processes.turbine(1)
    sparse = np.where(np.arange(len(wind)) % 6, np.nan, wind)
    with pytest.raises(InputError, match="missing in over half of every 1 min"):
        series(made_of(power=power, wind_speed=sparse))


def test_bandwidths_are_named_in_errors(demo):
    with pytest.raises(InputError, match="too small for 'Power'"):
        power_curve(demo.using(bandwidth="power=0.1"))
    with pytest.raises(InputError, match="no column 'powr'"):
        power_curve(demo.using(bandwidth="powr=50"))


@pytest.mark.parametrize("estimator", ["refined", "published"])
def test_ten_minute_data_gives_the_binned_curve_and_no_dynamics(demo, estimator):
    assert too_slow(demo) is None
    slow = analysis_of(simulate_turbine(30, seed=1, step_s=600), estimator=estimator)
    curve = power_curve(slow)
    assert is_note(curve.too_slow, "series.too_slow") and curve.notes == (curve.too_slow,)
    assert curve.fixed_points.empty and curve.coefficients().empty and curve.state_gaps.empty
    assert "relaxation_time_s" in curve.fixed_points
    assert len(binned_curve(slow)) > 20
    assert model_checks(slow).states["all"].memory.outcome == "unknown"
    with pytest.raises(InputError, match="too slow"):
        suggest_bandwidths(slow)


@pytest.mark.parametrize(
    ("start", "step"), [("00:03:20", "10s"), ("00:00", "1min"), ("00:10", "10min")]
)
def test_the_binned_curve_matches_pandas(start, step):
    power, wind, _ = processes.turbine(1)
    power[1000:1045], wind[::7] = np.nan, np.nan
    analysis = made_of(f"2024-01-01 {start}", step, power=power, wind_speed=wind)
    times = pd.date_range(f"2024-01-01 {start}", periods=len(power), freq=step)
    periods = pd.DataFrame({"power": power, "wind": wind}, times).dropna().resample("10min")
    means = periods.mean()[periods.size() >= pd.Timedelta("5min") / pd.Timedelta(step)]
    expected = means.groupby((2 * means["wind"]).round() / 2)["power"].agg(["mean", "size"])
    expected = expected[expected["size"] >= 3].reset_index()
    np.testing.assert_allclose(binned_curve(analysis)[["wind_speed", "power", "count"]], expected)


def test_density_normalisation_restores_the_standard_curve():
    power, wind, _ = processes.turbine(4)
    density = 95_000 / (287.05 * 303.15)
    thin_air = {"power": power, "wind_speed": wind / np.cbrt(density / 1.225)}
    sparse = np.where(np.arange(len(power)) % 60, np.nan, 1)  # logged every ten minutes
    standard = made_of(power=power, wind_speed=wind)
    for weather in {"air_density": density}, {"temperature": 30 * sparse, "pressure": 950 * sparse}:
        analysis = made_of(**thin_air, **weather).using(normalise_density=True)
        np.testing.assert_allclose(binned_curve(analysis), binned_curve(standard))
        found, expected = (stable(power_curve(of))["power"] for of in (analysis, standard))
        np.testing.assert_allclose(found, expected, rtol=1e-6)
    with pytest.raises(InputError, match="no air density and no pressure"):
        power_curve(made_of(**thin_air, temperature=30 * sparse).using(normalise_density=True))


def test_the_outlines_are_gaussian_sums(demo):
    result, record = decode(encode(outlines(demo))), demo.record
    power, wind, labels = record["power"], record["wind_speed"], states(demo).sample_labels(record)
    own = (labels == 2) & np.isfinite(power + wind)
    c, x = np.unravel_index(result.density[2].argmax(), result.density[2].shape)
    zx = (power[own] - result.signal_nodes[x]) / np.diff(result.signal_nodes)[0]
    zc = (wind[own] - result.condition_nodes[c]) / np.diff(result.condition_nodes)[0]
    assert result.density[2, c, x] == pytest.approx(np.exp(-(zx**2 + zc**2) / 2).sum(), rel=1e-6)


def test_the_scatter_shows_every_reading_however_rare():
    power, wind, _ = processes.turbine(30)
    power[1000], wind[1000] = 400, 13  # far below the curve
    power[2000], wind[3000] = 1e5, np.nan
    analysis = made_of(power=power, wind_speed=wind)
    found = decode(encode(scatter(analysis)))
    measured = np.isfinite(analysis.record["power"] + analysis.record["wind_speed"])
    assert found.counts.sum() + found.left_out == measured.sum() and found.counts.sum() > 259_000
    assert found.table().query("wind_speed > 12 and power < 1000")["samples"].tolist() == [1]
    drawn = [t for t in scatter_chart(found, Palette(["A"])).figure["data"] if "z" in t][-1]
    assert drawn["z"][np.abs(drawn["y"] - 400).argmin(), np.abs(drawn["x"] - 13).argmin()] == 0


def test_the_drawn_binned_curve_leaves_out_stops():
    power, wind, _ = processes.turbine(6)
    stopping = np.where(np.arange(len(power)) % 8640 < 1440, 0, power)
    whole, stopped = (binned_curve(made_of(power=of, wind_speed=wind)) for of in (power, stopping))
    rows = whole["wind_speed"].between(7, 9)
    assert (stopped["power"][rows] / whole["power"][rows]).mean() < 0.9
    drawn = reference_lines(stopped, None)[0]
    expected = np.interp(drawn["x"][rows], whole["mean_wind_speed"], whole["power"])
    np.testing.assert_allclose(drawn["y"][rows], expected, rtol=0.01)


def test_a_relative_map_has_the_curve_at_zero(demo):
    curve, palette = power_curve(demo), Palette(states(demo).names)
    chart = map_chart(curve, "drift", palette, False, only="all", relative=True)
    drawn = chart.figure["data"][0]
    assert [trace["type"] for trace in chart.figure["data"]].count("heatmap") == 1
    for wind in 6, 7, 10:
        level = stable(curve).query("wind_speed == @wind")["power"].max()
        rows = curve.coefficients().query("state == 'all' and wind_speed == @wind")
        near = np.abs(drawn["y"]) <= 100
        expected = np.interp(level + drawn["y"][near], rows["power"], rows["drift"])
        np.testing.assert_allclose(drawn["z"][near, drawn["x"] == wind], expected, atol=1e-9)
    assert drawn["y"].max() < 1500  # the stops, 3,000 kW below, do not set the axis


def test_a_wide_interval_does_not_set_the_axis_of_a_slice(demo):
    curve, palette = power_curve(demo), Palette(states(demo).names)
    vague = replace(curve, field=replace(curve.field, drift_margin=1e6 * curve.field.drift_margin))
    low, high = slice_charts(vague, 8, palette, False)[0].figure["layout"]["yaxis"]["range"]
    drift = curve.coefficients().query("wind_speed == 8")["drift"]
    assert 1.5 * drift.min() < low < drift.quantile(0.1) < drift.quantile(0.9) < high
    assert high < 1.5 * drift.abs().max()


def test_results_print_briefly_and_write_themselves(tmp_path):
    analysis = analysis_of(simulate_turbine(2, seed=1))
    for study in power_curve, model_checks, suggest_bandwidths, jumps:
        result = study(analysis)
        assert 60 < len(repr(result)) < 1000
        result.write(tmp_path)
    for name in "fixed_points", "checks", "check_memory", "bandwidths", "jumps":
        assert pd.read_csv(tmp_path / f"{name}.csv")["simulated"].eq(1).sum() > 3


def test_data_in_short_bursts_get_a_shorter_window():
    power, wind, _ = processes.turbine(2)
    bursts = np.where(np.arange(len(wind)) % 30 < 12, wind, np.nan)
    data = series(made_of(power=power, wind_speed=bursts).using(epoch="2min"))
    assert data.window_s == 60 and np.isfinite(data.condition_values).mean() > 0.35


@pytest.mark.parametrize("name", ["nrel-5mw", "iea-15mw"])
def test_the_reference_turbines_stable_points_are_near_the_truth(shared_data, name):
    truth = pd.read_csv(shared_data / "reference" / f"{name}-truth.csv")
    rated_kw = truth["power"].max()
    truth = truth[truth["power"] < 0.8 * rated_kw]
    points = stable(power_curve(analysis_of(shared_data / "reference" / f"{name}.parquet")))
    points = points[points["wind_speed"].isin(truth["wind_speed"])]
    assert points["wind_speed"].tolist() == truth["wind_speed"].tolist()
    np.testing.assert_allclose(points["power"], truth["power"], atol=0.03 * rated_kw)


def test_a_node_that_one_fold_held_up_does_not_spoil_a_bandwidth(real_record):
    scores = suggest_bandwidths(analysis_of(real_record)).scores.query("wind_speed == 1")
    narrow, middle, wide = scores["error"].iloc[-3:]
    assert middle < max(narrow, wide)


def test_suggested_bandwidths_follow_the_detail_in_the_drift():
    def suggested(signal):
        wind = np.random.default_rng(0).normal(8, 1, len(signal))
        result = suggest_bandwidths(made_of(power=signal, wind_speed=wind).using(condition="none"))
        assert result.scores["suggested"].sum() == 1
        return decode(encode(result)).bandwidths["power"] / result.defaults["power"]

    random, rippled = np.random.default_rng(0), [1000.0]
    for noise in random.normal(0, 25, 30_000):
        x = rippled[-1]
        rippled.append(x - 0.02 * (x - 1000) + 12 * np.sin(x / 12) + noise)
    assert suggested(np.array(rippled)) < 1
    assert suggested(processes.relaxing(30, 300, days=1)) > 1


def test_checks_become_blocks_for_every_state(demo):
    result, palette = decode(encode(model_checks(demo))), Palette(states(demo).names)
    for state in palette.states:
        verdicts, *charts = checks_blocks(result, state, palette)
        checks = list(vars(result.states[state]).values())
        assert [note.text for note in verdicts.notes] == [check.verdict for check in checks]
        assert len(charts) == sum(check.outcome != "unknown" for check in checks)
    assert result.states["all"].held.outcome == "passed"
