import json
from pathlib import Path

import numpy as np
import pytest

from tests.states.sources import SAMPLES, analyse, three_regimes, with_standstill
from windash.base import InputError
from windash.studies.states.model import Model, build_model, classify
from windash.studies.states.study import states

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "model-v1.json"
VERSION_2 = VERSION_1.with_name("model-v2.json")
WINDS = np.random.default_rng(5).uniform(4, 16, 200)
REGIMES = np.digitize(WINDS, [8, 12]) + 1


@pytest.fixture(scope="module")
def model():
    return Model.load(VERSION_1)


def test_a_version_1_file_still_sorts_new_data(model):
    result = classify(model, analyse(three_regimes(WINDS, seed=1)))
    np.testing.assert_array_equal(result.labels, REGIMES)
    assert result.names == ("Variable speed", "Fixed rotor speed", "Rated power")
    assert result.far_share < 0.04


@pytest.mark.parametrize("count", [1, 3, 8])
def test_a_saved_model_gives_its_own_epochs_their_own_states(count, tmp_path):
    values = three_regimes(WINDS)
    values["power"][1000:1500] = np.nan
    analysis = analyse(values, states=count, epoch="20min")
    built = build_model(analysis, power_model={"nodes": [0.1, None]})
    built.save(tmp_path / "model.json")
    assert Model.load(tmp_path / "model.json") == built

    result, found = (
        classify(built, analyse(values, epoch="2h", variables="power,wind_speed")),
        states(analysis),
    )
    np.testing.assert_array_equal(result.labels, found.labels)
    np.testing.assert_array_equal(
        result.sample_labels(analysis.record), found.sample_labels(analysis.record)
    )
    for column in ("distance", "silhouette"):
        np.testing.assert_allclose(result.epochs[column], found.epochs[column], atol=1e-9)
    assert result.far_share == built.far_share <= 0.01
    assert result.epochs["far"].isna().sum() == sum(found.dropped.values()) > 0


@pytest.mark.parametrize("setting", ["apart", "cluster"])
def test_each_version_keeps_its_rule_for_standstill_whatever_the_setting(model, setting):
    values, stopped = with_standstill(WINDS, slice(50, 70))
    old = classify(model, analyse(values, standstill=setting))
    new = classify(Model.load(VERSION_2), analyse(values, standstill=setting))
    assert (model.standstill, old.labels.all()) == ("cluster", True)
    np.testing.assert_array_equal(new.labels, np.where(stopped, 0, REGIMES))
    assert set(new.epochs["reason"][stopped]) == {"standstill"}
    assert Model.from_bytes(model.to_bytes()) == model


def test_new_data_that_only_stand_still_get_no_running_state():
    result = classify(Model.load(VERSION_2), analyse(with_standstill(WINDS[:9], slice(9))[0]))
    assert list(result.epochs["reason"]) == ["standstill"] * 9
    assert "0 of 9 epochs" in repr(result)


def test_the_models_constant_rule_applies(model):
    values = three_regimes(WINDS[:3])
    values["rotor_speed"][:SAMPLES] = 16
    assert classify(model, analyse(values, constant="drop")).labels.all()
    dropping = model.model_copy(update={"constant": "drop"})
    assert classify(dropping, analyse(values)).epochs["reason"][0] == "constant rotor speed"


def test_a_faulty_sensor_is_far_from_every_centroid_and_named(model):
    values, faulty = three_regimes(WINDS, seed=2), (WINDS < 8) & (np.arange(200) >= 100)
    mirrored = 2 * np.repeat(WINDS, SAMPLES) - values["wind_speed"]
    values["wind_speed"] = np.where(np.repeat(faulty, SAMPLES), mirrored, values["wind_speed"])
    result = classify(model, analyse(values))
    assert result.epochs["far"][faulty].all()
    assert result.epochs["far"][~faulty].mean() < 0.04
    assert set(result.epochs["channels"][faulty]) == {"wind_speed"}
    assert result.contributions["wind_speed"][faulty].min() > 0.99
    assert "far from every centroid" in result.notes[-1]


@pytest.mark.parametrize("method", ["gaussian", "likeliest"])
def test_sorting_by_wind_needs_no_other_channel(model, method):
    values = three_regimes(WINDS)
    values["power"][:SAMPLES] = values["wind_speed"][SAMPLES : SAMPLES + 100] = np.nan
    expected = np.digitize(WINDS, model.boundaries[method].wind_speeds) + 1
    expected[1] = 0
    whole = classify(model, analyse(values), "wind_speed", method)
    alone = classify(model, analyse({"wind_speed": values["wind_speed"]}), "wind_speed", method)
    for result in (whole, alone):
        np.testing.assert_array_equal(result.labels, expected)
        assert list(result.epochs["reason"][:2]) == ["", "too few samples"]
    assert whole.epochs["distance"][2:].notna().all()
    assert alone.epochs["distance"].isna().all()


def test_data_that_do_not_fit_the_model_are_refused(model):
    values = three_regimes(WINDS[:10])
    with pytest.raises(InputError, match="have no rotor_speed"):
        classify(model, analyse({key: values[key] for key in ("power", "wind_speed")}))
    with pytest.raises(InputError, match=r"step of 10 s.*10 min apart.*--by wind_speed"):
        classify(model, analyse(values, step_s=600))
    assert classify(model, analyse(values, step_s=600), "wind_speed").labels.all()
    with pytest.raises(InputError, match="no wind speed"):
        classify(model, analyse({"power": values["power"]}), "wind_speed")
    with pytest.raises(InputError, match="No epoch can be sorted"):
        classify(model, analyse({key: series[:50] for key, series in values.items()}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "newer windash"),
        ({"version": "1"}, "no valid version"),
        ({"format": "other"}, "not a windash model"),
        ({"epoch_s": -5}, "damaged: at 'epoch_s'"),
        ({"far_distance": float("nan")}, "damaged: at 'far_distance'"),
        ({"variables": ["power", "pitch"]}, "not 2 by 2"),
        ({"splits": [[[1], [2, 3]]]}, "do not reach every state"),
        ({"splits": [[[1], [9]]]}, "do not form a tree"),
        (
            {
                "boundaries": {
                    "gaussian": {"wind_speeds": [9, 8], "states": [1, 2, 3], "reassigned_share": 0}
                }
            },
            "rising order",
        ),
    ],
)
def test_a_faulty_model_is_refused_with_the_cause(change, message):
    content = json.dumps(json.loads(VERSION_1.read_bytes()) | change).encode()
    with pytest.raises(InputError, match=message):
        Model.from_bytes(content)


@pytest.mark.parametrize("content", [b"", b"time,power\n", b"[1]", b"\xff\xfe\x00", b"[" * 100_000])
def test_a_foreign_file_is_refused(content):
    with pytest.raises(InputError, match="not a windash model"):
        Model.from_bytes(content)


def test_a_cut_or_missing_file_is_refused_and_new_keys_are_not(model, tmp_path):
    with pytest.raises(InputError, match="not complete JSON"):
        Model.from_bytes(VERSION_1.read_bytes()[:300])
    with pytest.raises(InputError, match="Cannot read the model"):
        Model.load(tmp_path / "absent.json")
    extended = json.loads(VERSION_1.read_bytes()) | {"added_later": 1}
    assert Model.from_bytes(json.dumps(extended).encode()) == model
