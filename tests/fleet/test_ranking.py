from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.fleet.farms import column, facts, neighbour, ranked, summary_of, verdicts
from windash import demo
from windash.store import codec
from windash.studies.fleet.flags import ENERGY, Ranking


def healthy(count, **options):
    return {f"WT{seed}": neighbour(seed, **options) for seed in range(1, count + 1)}


def slow_frame(seed, weather_seed=0, days=20, **options):
    return demo.simulate_turbine(days, seed=seed, weather_seed=weather_seed, step_s=600, **options)


@pytest.mark.parametrize("others", [2, 3, 5])
def test_a_2_percent_loss_is_flagged_and_leaves_the_neighbours_at_zero(others):
    found = ranked(**healthy(others), weak=neighbour(9, "energy-loss"))
    change = column(found, "energy_change_percent")
    assert found.flagged == ("weak",)
    assert change["weak"] == pytest.approx(-2, abs=0.2)
    assert change.drop("weak").abs().max() < 0.2
    assert column(found, "rank")["weak"] == 1


@pytest.mark.parametrize("count", [3, 5])
def test_a_healthy_farm_has_no_flag(count):
    found = ranked(**healthy(count))
    assert found.flagged == ()
    assert set(found.verdicts) == {("like_the_fleet",)}


def test_two_turbines_are_told_apart_but_neither_is_blamed():
    found = ranked(good=neighbour(1), weak=neighbour(9, "energy-loss"))
    assert found.flagged == ()
    assert set(found.verdicts) == {("the_two_differ",)}
    assert np.ptp(column(found, "energy_change_percent")) == pytest.approx(2, abs=0.2)
    assert facts(found, "fleet.two_turbines")["higher"] == "good"


def test_the_stored_result_holds_no_sentence_and_words_the_released_columns_when_asked():
    found = ranked(**healthy(2), weak=neighbour(9, "energy-loss"))
    stored = codec.encode(found)
    assert not any(text.encode() in stored for text in (found.notes[0], found.findings["weak"]))
    table = codec.decode(stored).table()
    assert table["verdict"].tolist() == ["Like the fleet", "Like the fleet", "Less energy"]
    assert list(table)[5:8] == ["error", "verdict", "rank"] and list(table)[-1] == "notes"


def test_one_turbine_is_not_ranked():
    found = ranked(only=neighbour(1))
    assert column(found, "energy_change_percent").isna().all()
    assert column(found, "epochs")["only"] > 400


def test_a_sluggish_turbine_is_flagged_for_settling_not_for_energy():
    heavy = demo.Turbine(inertia_kg_m2=3 * demo.Turbine().inertia_kg_m2)
    frame = demo.simulate_turbine(10, seed=8, turbine=heavy, weather_seed=0)
    found = ranked(**healthy(5), heavy=summary_of(frame))
    assert found.flagged == ("heavy",)
    assert verdicts(found)["heavy"] == ("settles_slower",)


def test_a_looser_controller_ranks_first_in_diffusion():
    found = ranked(**healthy(5), loose=neighbour(8, "retuned-controller"))
    assert column(found, "diffusion_change_percent").idxmax() == "loose"


@pytest.mark.parametrize("weather_seed", [1, 2, 3])
def test_ten_minute_data_find_the_loss(weather_seed):
    weak = slow_frame(9, weather_seed, turbine=demo.with_fault("energy-loss"))
    others = {f"WT{seed}": summary_of(slow_frame(seed, weather_seed)) for seed in range(3)}
    found = ranked(**others, weak=summary_of(weak))
    assert found.flagged == ("weak",)
    assert column(found, "energy_change_percent")["weak"] == pytest.approx(-2, abs=0.4)
    assert found.too_slow
    assert np.isnan(found.curves["relaxation_time_s"]).all()


def test_a_fault_that_begins_late_is_flagged_and_dated():
    frame = slow_frame(9)
    late = frame["time"] >= demo.DEMO_START + timedelta(days=15)
    frame.loc[late, "power"] *= 0.85
    found = ranked(**healthy(3, days=20, step_s=600), late=summary_of(frame))
    assert found.flagged == ("late",)
    assert np.nanmedian(found.trend[3, :15]) == pytest.approx(0, abs=0.5)
    assert np.nanmedian(found.trend[3, 15:]) == pytest.approx(-15, abs=0.5)


def test_the_air_of_the_days_on_which_a_turbine_ran_is_not_held_against_it():
    frames = {f"WT{seed}": slow_frame(seed) for seed in range(5)}
    thin_from = demo.DEMO_START + timedelta(days=12)
    for frame in frames.values():
        frame.loc[frame["time"] >= thin_from, "power"] *= 0.94
    frames["WT0"] = frames["WT0"][frames["WT0"]["time"] >= thin_from]
    found = ranked(**{name: summary_of(frame) for name, frame in frames.items()})
    assert column(found, "energy_change_percent").abs().max() < 0.4


def test_another_season_raises_the_bar():
    summer = slow_frame(9, turbine=demo.with_fault("energy-loss"))
    summer["time"] += pd.Timedelta(days=150)
    found = ranked(**healthy(3, days=20, step_s=600), summer=summary_of(summer))
    assert found.flagged == ()
    assert facts(found, "fleet.ran_alone")["turbines"] == ("summer",)


def test_stops_are_no_part_of_the_ranking():
    frame = slow_frame(9, turbine=demo.Turbine(stops_per_day=0))
    stopped = frame["time"].dt.day % 4 == 0
    frame.loc[stopped, "power"] = -5
    found = ranked(**healthy(3, days=20, step_s=600), stopping=summary_of(frame))
    assert found.flagged == ()
    assert abs(column(found, "energy_change_percent")["stopping"]) < 0.5


def test_a_slower_logger_is_ranked_but_its_dynamics_are_not_mixed_in():
    found = ranked(**healthy(3), slow=neighbour(7, step_s=30))
    assert found.flagged == ()
    assert abs(column(found, "energy_change_percent")["slow"]) < 0.3
    assert np.isnan(found.curves["relaxation_time_s"][3]).all()
    assert facts(found, "fleet.other_step")["turbines"] == ("slow",)


def test_a_turbine_that_never_ran_is_not_compared():
    idle = slow_frame(9, days=5).assign(power=-5.0)
    found = ranked(**healthy(3, days=20, step_s=600), idle=summary_of(idle))
    assert verdicts(found)["idle"] == ("not_compared",)
    assert ranked(a=summary_of(idle), b=summary_of(idle)).flagged == ()


def flagged(values, error=0.05):
    values = np.asarray(values, float) - np.median(values)
    errors = np.broadcast_to(error, values.shape)
    return np.flatnonzero(Ranking(values, errors, 30, ENERGY).flagged).tolist()


def test_a_flag_needs_size_significance_and_distance_from_the_spread():
    tight, wide = np.linspace(-0.05, 0.05, 9), np.linspace(-2, 2, 9)
    assert flagged([-2, *tight]) == [0]
    assert flagged([-0.8, *tight]) == []
    assert flagged([-2, *tight], error=np.array([1.5, *[0.05] * 9])) == []
    assert flagged([-2.5, *wide]) == []
    assert flagged([-9, *wide]) == [0]


def test_a_small_fleet_with_lasting_differences_still_flags_a_large_loss():
    assert flagged([-8, -0.7, 0.7]) == [0]
    assert flagged([-2, -0.7, 0.7]) == []


@pytest.mark.parametrize(
    "factors", [(0.3, 1), (0.3, 0.7, 1), (0.3, 1, 1.1), (0.3, 0.3, 1, 1), (0.3, 0.6, 0.9, 1.1)]
)
def test_a_loss_of_70_percent_is_never_within_the_spread_of_a_small_farm(factors):
    frames = [slow_frame(seed) for seed in range(len(factors))]
    scaled = (f.assign(power=f["power"] * k) for f, k in zip(frames, factors, strict=True))
    found = ranked(**{f"WT{n}": summary_of(frame) for n, frame in enumerate(scaled)})
    assert found.verdicts[0] == (("the_two_differ",) if len(factors) == 2 else ("less_energy",))
    assert ("more_energy",) not in found.verdicts


def test_several_weak_turbines_do_not_hide_each_other():
    assert flagged([-3, -3.1, -2.9, *np.linspace(-0.2, 0.2, 7)]) == [0, 1, 2]


@pytest.mark.parametrize("size", [8, 40])
def test_lasting_differences_between_healthy_turbines_seldom_raise_a_flag(size):
    random = np.random.default_rng(0)
    assert sum(bool(flagged(random.normal(0, 1.5, size))) for _ in range(300)) < 0.08 * 300


def test_states_are_matched_by_centroid_and_not_by_number():
    usual = neighbour(3)
    own, order = usual.states, [2, 0, 1]
    clear = type(own.clear)(*(a[order] for a in vars(own.clear).values()))
    renumbered = replace(
        own, centroids=own.centroids[order], clear=clear, fine_counts=own.fine_counts[order]
    )
    plain, mixed = (ranked(**healthy(2), it=replace(usual, states=s)) for s in (own, renumbered))
    assert mixed.states.query("turbine == 'it'")["fleet_state"].tolist() == [3, 1, 2]
    pd.testing.assert_frame_equal(mixed.density_table(), plain.density_table())
    assert column(mixed, "reassigned_share_pooled").equals(column(plain, "reassigned_share_pooled"))


def test_a_state_like_none_of_the_fleet_stays_out_of_the_pool():
    usual = neighbour(4)
    centroids = usual.states.centroids.copy()
    centroids[0] = 2 * np.eye(len(centroids[0])) - centroids[0]
    found = ranked(
        **healthy(3), odd=replace(usual, states=replace(usual.states, centroids=centroids))
    )
    clear = sum(s.states.clear.counts.sum() for s in (*healthy(3).values(), usual))
    assert found.pool.histogram.counts.sum() == clear - usual.states.clear.counts[0].sum()
    assert column(found, "reassigned_share_pooled").idxmax() == "odd"


def test_a_pool_of_one_is_that_turbines_own_likeliest_model():
    found = ranked(only=neighbour(1))
    own = neighbour(1).states.methods["likeliest"]
    assert found.pool.rule == own.rule
    assert column(found, "reassigned_share_pooled")["only"] == pytest.approx(own.reassigned_share)


def test_rescaled_counts_are_each_states_share_of_its_wind_bin():
    turbines = healthy(3)
    counts = sum(summary.states.clear.counts for summary in turbines.values())
    for row in ranked(**turbines).density_table().itertuples():
        at_wind = counts[:, int(row.wind_speed / 0.5)]
        assert row.share == pytest.approx(at_wind[row.state - 1] / at_wind.sum())
