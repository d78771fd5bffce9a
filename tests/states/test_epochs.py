import numpy as np
import pandas as pd
import pytest

from tests.states.sources import SAMPLES, analyse, three_regimes
from windash.base import InputError, is_note
from windash.states.grid import default_epoch_s
from windash.store import codec
from windash.studies.states.study import epochs, states

FIVE = ("power", "current", "rotor_speed", "generator_speed", "wind_speed")


def noise(keys, length, seed=0):
    rng = np.random.default_rng(seed)
    common = rng.normal(size=length)
    return {key: 10 + i * common + rng.normal(size=length) for i, key in enumerate(keys)}


@pytest.mark.parametrize(
    ("start", "epoch"),
    [("2024-03-01", "30min"), ("2024-03-01T13:41:20", "30min"), ("2024-03-01T02:00:10", "445s")],
)
def test_matrices_and_levels_match_pandas_on_data_with_gaps(start, epoch):
    values, rng = noise(FIVE, 20_000), np.random.default_rng(1)
    for series in values.values():
        series[rng.random(len(series)) < 0.05] = np.nan
        first = rng.integers(19_000)
        series[first : first + 400] = np.nan
        series.flags.writeable = False
    found = epochs(analyse(values, start=start, epoch=epoch))

    frame = pd.DataFrame(values, pd.date_range(start, periods=20_000, freq="10s"))
    groups = list(frame.resample(epoch, origin="start_day"))
    assert list(found.table["start"]) == [time for time, _ in groups]
    assert 0 < found.kept.sum() < len(groups)
    for row, (_, group) in enumerate(groups):
        complete = group.dropna()
        assert found.kept[row] == (len(complete) >= pd.Timedelta(epoch).seconds / 20)
        used = complete if found.kept[row] else group
        np.testing.assert_allclose(found.means.iloc[row], used.mean(), rtol=1e-12)
        np.testing.assert_allclose(found.deviations.iloc[row], used.std(ddof=0), rtol=1e-10)
        if found.kept[row]:
            np.testing.assert_allclose(found.matrix(row), complete.corr(), atol=1e-12)


def test_an_epoch_needs_exactly_half_its_samples():
    values = noise(("power", "wind_speed"), 4 * SAMPLES)
    values["power"][:90] = values["power"][SAMPLES : SAMPLES + 91] = np.nan
    for series in values.values():
        series[2 * SAMPLES : 3 * SAMPLES] = np.nan
    found = epochs(analyse(values))
    assert list(found.table["reason"]) == ["", "too few samples", "no data", ""]
    assert found.dropped == {"too few samples": 1, "no data": 1}


@pytest.mark.parametrize("level", [0.0, -0.49, 1e6])
def test_a_channel_that_is_constant_up_to_rounding_has_no_correlation(level):
    values = noise(("power", "rotor_speed", "wind_speed"), 2 * SAMPLES)
    values["rotor_speed"][:SAMPLES] = level * (1 + 2e-16 * (np.arange(SAMPLES) % 3))
    kept = epochs(analyse(values))
    assert list(kept.matrix(0)[1]) == [0, 1, 0]
    assert kept.matrix(0)[0, 2] == pytest.approx(
        np.corrcoef(values["power"][:SAMPLES], values["wind_speed"][:SAMPLES])[0, 1]
    )
    assert "Rotor speed is constant in 1 of 2 epochs" in kept.notes[0]
    dropped = epochs(analyse(values, constant="drop"))
    assert list(dropped.table["reason"]) == ["constant rotor speed", ""]
    assert list(dropped.kept) == [False, True]


def test_a_small_variation_on_a_large_level_still_correlates():
    values = noise(("power", "wind_speed"), SAMPLES)
    expected = np.corrcoef(*values.values())[0, 1]
    values["power"] = 1e6 + 0.01 * values["power"]
    assert epochs(analyse(values)).matrix(0)[0, 1] == pytest.approx(expected, abs=1e-6)


def test_a_direction_correlates_across_north():
    turn = np.random.default_rng(0).normal(0, 8, SAMPLES)
    values = {"direction": (turn - turn.mean() + 1) % 360, "power": 500 + turn}
    found = epochs(analyse(values, variables="direction,power"))
    assert found.matrix(0)[0, 1] == pytest.approx(1)
    assert found.means["direction"][0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("step_s", "hours"), [(1, 0.5), (60, 0.5), (120, 1), (300, 3), (600, 6), (3600, 48)]
)
def test_the_default_epoch_holds_thirty_samples(step_s, hours):
    assert default_epoch_s(step_s) == hours * 3600


def test_unusual_epochs_are_noted_or_refused():
    values = noise(("power", "wind_speed"), 1000)
    assert "Epochs last 6 h" in epochs(analyse(values, step_s=600)).notes[0]
    assert "no multiple of the step" in epochs(analyse(values, epoch="445s")).notes[0]
    assert "only 6 samples" in epochs(analyse(values, step_s=600, epoch="1h")).notes[0]
    with pytest.raises(InputError, match="such as 6 h"):
        epochs(analyse(values, step_s=600, epoch="10min"))


def test_default_variables():
    assert epochs(analyse(noise((*FIVE, "pitch"), 400))).variables == FIVE
    assert "pitch" in epochs(analyse(noise(("power", "wind_speed", "pitch"), 400))).variables
    sparse = noise(FIVE, 400)
    sparse["current"][40:] = np.nan
    found = epochs(analyse(sparse))
    assert "current" not in found.variables
    assert "Current is left out" in found.notes[0]
    with pytest.raises(InputError, match=r"at least two.*The columns are: oil"):
        epochs(analyse(noise(("wind_speed", "oil"), 400)))


def test_the_filled_share_counts_only_the_variables():
    values = noise(("power", "rotor_speed", "wind_speed", "pitch"), 2 * SAMPLES)
    filled = {"power": np.arange(2 * SAMPLES) < 45, "pitch": np.ones(2 * SAMPLES, bool)}
    assert list(epochs(analyse(values, filled=filled)).table["filled_share"]) == [0.25, 0]


def test_sample_labels_follow_the_epochs_from_an_odd_start():
    values = three_regimes(np.tile([5.0, 10, 14], 4))
    values = {key: series[60:] for key, series in values.items()}
    values["power"][120:300] = np.nan
    analysis = analyse(values, start="2024-03-01T00:10")
    expected = np.repeat([1, 0, 3, *[1, 2, 3] * 3], SAMPLES)[60:]
    labels = states(analysis).sample_labels(analysis.record)
    assert labels.dtype == np.int8
    np.testing.assert_array_equal(labels, expected)


def test_a_stored_result_holds_no_sentence():
    values = three_regimes(np.tile([5.0, 10, 14], 4))
    values["power"][:100] = np.nan
    found = states(analyse(values))
    stored = codec.encode(found)
    assert not any(text.encode() in stored for text in (*found.names, "too few", "tentative"))
    again = codec.decode(stored)
    assert (again.names, again.descriptions) == (found.names, found.descriptions)
    assert is_note(again.rows["reason"][0], "epochs.too_few_samples")
    assert again.epochs["reason"].dtype == "str"
    assert list(again.epochs["reason"][:2]) == ["too few samples", ""]
