"""The quick ways of counting and averaging, against plain ones."""

import numpy as np
import pandas as pd
import pytest

from windash.operation.modes import Mode, mode_counts
from windash.operation.spells import sums
from windash.operation.ten_minutes import TenMinutes
from windash.scada.record import Record


@pytest.mark.parametrize("step_s", [1, 7, 10, 420, 600])
@pytest.mark.parametrize("missing", [0, 0.01, 0.6, 1])
def test_ten_minute_sums_hold_across_gaps_and_cuts(step_s, missing):
    rng = np.random.default_rng(step_s)
    values = rng.normal(size=40_000 // step_s)
    values[rng.random(len(values)) < missing] = np.nan
    cuts = ((len(values) // 3, 3 * 86_400 // step_s), (len(values) // 3 + 2, 86_400 // step_s))
    record = Record(np.datetime64("2024-01-01T00:03", "ms"), step_s, len(values), {}, cuts=cuts)
    times = pd.DatetimeIndex(record.time_at(np.arange(len(values))))
    expected = pd.Series(values).groupby(times.floor("10min")).agg(["mean", "sum", "count"])
    periods = TenMinutes.of(record)
    np.testing.assert_array_equal(periods.times, expected.index)
    np.testing.assert_allclose(periods.mean(values, least_share=0), expected["mean"])
    np.testing.assert_allclose(periods.sum(values), expected["sum"])
    np.testing.assert_array_equal(periods.count(np.isfinite(values)), expected["count"])


@pytest.mark.parametrize("share", [0, 0.1, 0.9, 1])
def test_marks_are_counted_in_any_stretch(share):
    rng = np.random.default_rng(1)
    marks, (firsts, ends) = rng.random(60) < share, rng.integers(0, 61, (2, 500))
    expected = [marks[first:end].sum() for first, end in zip(firsts, ends, strict=True)]
    np.testing.assert_array_equal(sums(marks, firsts, ends), expected)


def test_modes_are_counted_between_any_edges():
    rng = np.random.default_rng(2)
    modes = np.repeat(rng.integers(0, len(Mode), 50), rng.integers(1, 9, 50)).astype(np.int8)
    edges = np.array([3, 3, 4, 40, 40, 41, 150, 150])
    expected = [np.bincount(part, minlength=len(Mode)) for part in np.split(modes, edges)[1:-1]]
    np.testing.assert_array_equal(mode_counts(modes, edges), expected)
