import base64
import io

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, show
from windash.figures.export import drawable, numbers
from windash.figures.style import axis, band, figure, line
from windash.studies.writing import csv_bytes
from windash.wording.glossary import TERMS, explained


def chart(*traces):
    return Chart("id", "Title", "Caption", figure(traces, axis("Wind"), axis("Power")))


def test_a_name_from_a_file_cannot_become_markup():
    name = '<a href="https://example.org">R&D</a>'
    drawn = drawable(chart(line([1], [2], name, "#000000")))["data"][0]["name"]
    assert drawn == '&lt;a href="https://example.org">R&amp;D&lt;/a>'


def test_packed_arrays_hold_the_same_numbers():
    values = np.random.default_rng(0).normal(size=(20, 30))
    values[3, 4] = np.nan
    packed = drawable(chart({"type": "heatmap", "z": values.T}))["data"][0]["z"]
    unpacked = np.frombuffer(base64.b64decode(packed["bdata"]), "<f4")
    assert packed["shape"] == "30,20"
    np.testing.assert_allclose(unpacked.reshape(30, 20), values.T, rtol=1e-6)


def test_times_travel_as_text_and_missing_values_as_null():
    times = np.array(["2024-03-31T02:30", "NaT"], "datetime64[ms]")
    drawn = drawable(chart(line(times, [1, np.nan], "a", "#000000")))["data"][0]
    assert (drawn["x"], drawn["y"]) == (["2024-03-31T02:30:00", None], [1, None])


def test_a_band_breaks_where_an_end_is_missing():
    drawn = band([1, 2, 3, 4, 5], [0, 0, np.nan, 1, 1], [2, 2, 2, 3, 3], "a", "#000000")
    np.testing.assert_array_equal(drawn["x"], [1, 2, 2, 1, 1, 4, 5, 5, 4, 4])
    np.testing.assert_array_equal(drawn["y"], [0, 0, 2, 2, np.nan, 1, 1, 3, 3, np.nan])


def test_the_numbers_of_a_map_keep_their_coordinates():
    heatmap = {"name": "m", "x": [1, 2], "y": [10, 20], "z": [[5, np.nan], [7, 8]]}
    rows = numbers(chart(heatmap)).to_numpy().tolist()
    assert rows == [["m", 1, 10, 5], ["m", 1, 20, 7], ["m", 2, 20, 8]]


def test_text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers():
    table = pd.DataFrame({"=name": ["=1+1", "-x", "@a", "ok"], "kw": [-1.23456789012, 2, 3, 4]})
    back = pd.read_csv(io.BytesIO(csv_bytes(table)))
    assert list(back["'=name"]) == ["'=1+1", "'-x", "'@a", "ok"]
    assert back["kw"][0] == -1.23456789012


def test_a_table_reads_back_as_it_was_written():
    table = pd.DataFrame(
        {
            "time": pd.to_datetime(["2024-03-31 02:30:00.5", None, "2024-04-01"], format="ISO8601"),
            "state": pd.array([1, None, 3], "Int64"),
            "value": [0.1 + 0.2, np.nan, -1.23456789012345e-30],
            "stable": [True, False, True],
            "text, quoted": ['a "b", c', None, "two\nlines"],
        }
    )
    written = csv_bytes(table)
    assert written.splitlines()[1].startswith(b"2024-03-31T02:30:00.500,1,0.3,True,")
    back = pd.read_csv(io.BytesIO(written), parse_dates=["time"], dtype={"state": "Int64"})
    pd.testing.assert_frame_equal(back, table, check_dtype=False, rtol=1e-11, atol=0)
    assert csv_bytes(table.iloc[:0, :2]) == b"time,state\n"


def test_each_term_is_explained_once_and_no_text_is_lost():
    text = "Unstable points, a stable point, and more stable points."
    pieces = explained(text, set())
    assert "".join(piece for piece, _ in pieces) == text
    assert [m for _, m in pieces if m] == [TERMS["unstable point"], TERMS["stable point"]]


def test_values_are_shown_with_three_digits():
    shown = [show(value) for value in (0.012345, -12.34, 999.7, 12345.6, 7, np.nan, True)]
    assert shown == ["0.0123", "−12.3", "1,000", "12,346", "7", "–", "yes"]
