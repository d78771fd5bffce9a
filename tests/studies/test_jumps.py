"""The jump study, its charts and its command."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from tests.langevin.jump_series import Truth
from windash.base import InputError, is_note
from windash.cli import main
from windash.demo import simulate_turbine
from windash.figures.export import drawable, numbers
from windash.figures.jumps import charts
from windash.figures.jumps.largest import largest_table
from windash.figures.style import Palette
from windash.scada import ReadOptions
from windash.settings import Settings
from windash.studies.jumps.study import jumps
from windash.studies.loading import open_analysis
from windash.studies.states.study import states

START = pd.Timestamp("2024-03-01")
TRUTH = Truth(days=6, step_s=2, jump_rate=0.01, jump_variance=6400)


def export(truth):
    power, wind = truth.series()
    time = START + pd.to_timedelta(np.arange(len(power)) * truth.step_s, "s")
    return pd.DataFrame({"time": time, "power": power, "wind_speed": wind})


def analysed(data, **settings):
    return open_analysis(data, Settings.of(**settings), ReadOptions())


def draw_everything(analysis):
    result, palette = jumps(analysis), Palette(states(analysis).names)
    drawn = [charts.jump_share_chart(result, palette)]
    for name in charts.QUANTITIES:
        drawn += [charts.profile_chart(result, name, s, palette, result) for s in ("all", "1")]
        drawn += [charts.map_chart(result, name, palette)] if result.condition else []
    for chart in drawn:
        assert len(json.dumps(drawable(chart), allow_nan=False)) < 1e6
        assert len(numbers(chart).columns) > 3
    assert len(largest_table(result, "all", palette).links) == 20
    assert charts.jump_verdict(result).heading
    return result


def test_the_command_recovers_jumps_at_the_files_own_step(tmp_path, monkeypatch):
    export(TRUTH).assign(simulated=1).to_csv(tmp_path / "in.csv", index=False)
    monkeypatch.setattr("sys.argv", ["windash", "jumps", "in.csv", "--out", "out"])
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit) as stop:
        main()
    assert not stop.value.code
    table = pd.read_csv("out/jumps.csv", dtype={"state": str})
    names = ["jump_rate", "jump_variance", "diffusion"]
    assert list(table)[:6] == ["state", "wind_speed", "significant", *names]
    assert (table["wind_speed"] % 0.5 == 0).all() and table["simulated"].all()
    rows = table[(table["state"] == "all") & table["wind_speed"].between(6, 10)]
    assert rows["significant"].all()
    assert rows[names].median().tolist() == pytest.approx([0.01, 6400, 50], rel=0.25)


def test_a_chosen_step_is_used_and_warned_of():
    analysis = analysed(export(TRUTH.but(days=1)))
    own, averaged = jumps(analysis), jumps(analysis.using(step="10s"))
    assert (own.step_s, averaged.step_s) == (2, 10)
    assert [any(is_note(note, "jumps.smeared") for note in r.notes) for r in (own, averaged)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(("sparse", "step_s"), [("wind_speed", 2), ("power", 10)])
def test_a_channel_that_is_logged_less_often(sparse, step_s):
    data = export(TRUTH.but(days=1))
    complete = jumps(analysed(data, step=step_s))
    data[sparse] = data[sparse].where(data.index % 5 == 0)
    result = jumps(analysed(data))
    assert result.step_s == step_s
    most = complete.medians["samples"].max()
    assert result.medians["samples"].max() == pytest.approx(most, rel=0.1)


def test_the_largest_jumps_are_the_planted_ones():
    data = export(Truth(days=1, step_s=2))
    data.loc[10_000:10_020, "power"] -= np.linspace(700, 0, 21)
    data.loc[20_000, "power"] += 500
    data.loc[30_000:30_009, "power"] = data.loc[30_000, "power"]
    data.loc[30_010:30_040, "power"] += np.linspace(300, 0, 31)
    data.loc[39_999, "power"] = np.nan
    data.loc[40_000:, "power"] += 900  # across a gap, so no jump
    result = jumps(analysed(data))
    top = result.largest.head(3)
    assert top["size"].abs().tolist() == pytest.approx([700, 500, 300], abs=90)
    assert top["size"][0] < 0 and abs(result.largest["size"][3]) < 100
    assert top["time"][[0, 2]].tolist() == data["time"][[10_000, 30_010]].tolist()
    assert top["wind_speed"][0] == pytest.approx(data["wind_speed"][10_000], abs=0.01)
    assert top["held_s"].tolist() == [0, 0, 18]

    link = largest_table(result, "all", Palette("abc")).links[0]
    assert (link.page, link.params["section"]) == ("data", "signals")
    assert pd.Timestamp(link.params["from"]) < top["time"][0] < pd.Timestamp(link.params["to"])


def test_a_spike_is_marked_whichever_flank_is_larger():
    for rest in (-30, 30):
        data = export(Truth(days=0.2, step_s=2))
        data.loc[2_000, "power"] += 500
        data.loc[2_001:, "power"] += rest
        assert jumps(analysed(data)).largest["undone"].head(2).tolist() == [True, False]


def test_slow_data_give_empty_tables_and_the_reason():
    result = jumps(analysed(export(Truth(days=30, step_s=600, relaxation_s=600))))
    assert is_note(result.too_slow, "series.too_slow") and result.notes == (result.too_slow,)
    assert result.table().empty and result.largest.empty and "jump_rate" in result.table()


def test_a_missing_channel_is_named():
    with pytest.raises(InputError, match="Torque needs power and a generator or rotor speed"):
        jumps(analysed(export(TRUTH.but(days=0.2)), signal="torque", condition="generator_speed"))


@pytest.fixture(scope="module")
def demo():
    return analysed(simulate_turbine(8))


@pytest.mark.parametrize("estimator", ["refined", "published"])
@pytest.mark.parametrize(
    ("signal", "condition"),
    [("power", "wind_speed"), ("torque", "generator_speed"), ("rotor_speed", "none")],
)
def test_every_preset_on_the_demo(demo, signal, condition, estimator):
    result = draw_everything(demo.using(signal=signal, condition=condition, estimator=estimator))
    assert list(result.table())[1] == condition.replace("none", "significant")
    assert (
        np.isfinite(result.map("total_diffusion")).sum() == (result.nodes["state"] == "all").sum()
    )


def test_the_real_record(real_record):
    result = draw_everything(analysed(real_record))
    assert result.step_s == 2 and any("25% of the steps" in note for note in result.notes)
    raw = pd.read_csv(real_record)[result.signal.column]
    assert abs(result.largest["size"][0]) == pytest.approx(raw.diff().abs().max())


def test_a_condition_named_like_a_column_of_the_largest_jumps_is_refused():
    data = export(Truth(days=1, step_s=10, jump_rate=0.01, jump_variance=6400))
    with pytest.raises(InputError, match="a column 'size' of their own"):
        jumps(analysed(data.assign(size=data["wind_speed"]), condition="size"))


@pytest.mark.parametrize("name", ["nrel-5mw", "iea-15mw"])
def test_a_reference_turbines_ramps_and_dips_are_no_jumps(shared_data, name):
    analysis = analysed(shared_data / "reference" / f"{name}.parquet")
    for result in jumps(analysis), jumps(analysis.using(step=10)):
        assert not result.medians["significant"].any()
        assert result.nodes["significant"].mean() < 0.01


def test_jumps_that_are_added_to_a_reference_turbine_are_found(shared_data):
    record = analysed(shared_data / "reference" / "nrel-5mw.parquet", step=2).record
    random = np.random.default_rng(0)
    kicks = (random.random(record.length) < 0.01) * random.normal(0, 400, record.length)
    power = record["power"] + lfilter([1], [1, -0.9], kicks)
    time = record.time_at(np.arange(record.length))
    data = pd.DataFrame({"time": time, "power": power, "wind_speed": record["wind_speed"]})
    rows = jumps(analysed(data)).profile()
    for winds in (5, 9), (14, 17):
        found = rows[rows["wind_speed"].between(*winds)]
        assert found["significant"].all()
        assert found["jump_rate"].median() == pytest.approx(0.005, rel=0.25)
        assert found["jump_variance"].median() == pytest.approx(400**2, rel=0.25)
