import dataclasses
import datetime as dt
import json
import math
import pickle
import struct
import zlib

import numpy as np
import pandas as pd
import pytest

from windash.scada.record import Channel
from windash.settings import Settings
from windash.store.codec import MAGIC, decode, encode


def round_trip(value):
    return decode(encode(value))


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        2**70,
        0.1 + 0.2,
        -math.inf,
        "Größe \ud800 風",
        b"\x00\xff",
        (1, [2, (3,)], ()),
        ["array", "<f8", [1], 0, 8],
        {1: "one", "1": "text", (2, 3): None},
        frozenset({1, 2}),
        dt.datetime(2024, 3, 1, 2, 3, 4, 5, tzinfo=dt.UTC),
        dt.date(2024, 3, 1),
        dt.timedelta(days=-1, microseconds=3),
        np.float32(1.5),
        np.str_("a"),
        np.datetime64("2024-03-01T00:00:00.125"),
        pd.Timestamp("2024-03-01 00:00:00.000000001", tz="Europe/Berlin"),
        pd.Timedelta("90s"),
        Channel("power", "Power", "kW"),
        Settings.of(epoch="20min", bandwidth="power=80", start="2024-03-01"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_values_come_back_equal_and_of_their_type(value):
    back = round_trip(value)
    assert back == value
    assert type(back) is type(value)


def test_missing_values_stay_missing():
    nan, na, nat = round_trip((math.nan, pd.NA, pd.NaT))
    assert math.isnan(nan) and na is pd.NA and nat is pd.NaT


@pytest.mark.parametrize(
    "array",
    [
        np.array([[1.5, np.nan], [np.inf, -0.0]]).T,
        np.arange(20, dtype=np.int8)[::3],
        np.array([True, False]),
        np.array(["2024-03-01", "NaT"], "M8[ms]"),
        np.array(["idle", "rated power"]),
        np.array([["a", None], [1, 2.5]], object),
        np.empty((0, 3)),
        np.array(4.0),
    ],
    ids=lambda array: f"{array.dtype}{array.shape}",
)
def test_arrays_keep_shape_and_type_and_can_be_written_to(array):
    _, back = round_trip((b"odd", array))
    np.testing.assert_array_equal(back, array, strict=True)
    assert back.flags.writeable and back.flags.aligned


FRAME = pd.DataFrame(
    {
        "float": [1.0, np.nan, 3.0],
        "nullable": pd.array([1, None, 3], "Int64"),
        "flag": pd.array([True, None, False], "boolean"),
        "text": ["a", None, "=c"],
        "string": pd.array(["a", None, "c"], "string"),
        "mixed": ["all", 1, None],
        "objects": pd.Series(["a", "b", "c"], dtype=object),
        "time": np.array(["2024-03-01", "NaT", "2024-03-03"], "M8[ms]"),
        "zoned": pd.date_range("2024-03-30", periods=3, tz="Europe/Berlin"),
        "category": pd.Categorical(["b", None, "a"], ["b", "a"], ordered=True),
        7: np.arange(3, dtype=np.uint8),
    }
)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.iloc[:0],
        FRAME[[]],
        FRAME.iloc[[2, 0, 0]],
        FRAME[["float", "float"]],
        FRAME.set_index("time"),
        FRAME.set_index(["text", 7]),
        pd.DataFrame(),
    ],
    ids=["all", "no rows", "no columns", "reordered", "twins", "by time", "levels", "empty"],
)
def test_frames_come_back_exactly(frame):
    pd.testing.assert_frame_equal(round_trip(frame), frame, check_exact=True)


def test_series_come_back_exactly():
    for _, column in FRAME.set_index("text").items():
        pd.testing.assert_series_equal(round_trip(column), column)


@dataclasses.dataclass
class Foreign:
    value: int


@pytest.mark.parametrize("value", [Foreign(1), len, np.ma.masked_array([1]), np.zeros(1, "i,i")])
def test_what_would_not_come_back_is_refused(value):
    with pytest.raises(TypeError, match="cannot be stored"):
        encode(value)


def test_any_damage_is_noticed():
    data = encode({"drift": np.arange(8.0)})
    for at in range(len(data)):
        with pytest.raises(ValueError):
            decode(data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :])
        with pytest.raises(ValueError):
            decode(data[:at])
    with pytest.raises(ValueError):
        decode(pickle.dumps(1))


@pytest.mark.parametrize(
    ("node", "reason"),
    [
        (["object", "fractions:Fraction", {}], "not one of windash's"),
        (["object", "windash.store.files:Path", {}], "not one of windash's"),
        (["object", "windash.store.files:new_id", {}], "not one of windash's"),
        (["object", "windash.store.workspace:Workspace", {}], "cannot be stored"),
        (["object", "windash.scada.record:Channel", {"key": "power"}], "have changed"),
        (["array", "O", [0], 0, 0], "OBJECT"),
    ],
)
def test_only_our_own_unchanged_classes_are_built(node, reason):
    tree = json.dumps(node).encode()
    with pytest.raises(ValueError, match=reason):
        decode(struct.pack("<8sII", MAGIC, zlib.crc32(tree), len(tree)) + tree)
