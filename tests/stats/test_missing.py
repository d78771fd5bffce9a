"""Against pandas, which skips missing values in its own way."""

import numpy as np
import pandas as pd
import pytest

from windash.stats.missing import known_median, known_totals


def holey(shape, share):
    rng = np.random.default_rng(1)
    return np.where(rng.random(shape) < share, np.nan, rng.normal(size=shape))


@pytest.mark.parametrize("share", [0, 0.05, 0.7, 1])
@pytest.mark.parametrize("firsts", [np.array([0, 1, 2, 9, 60, 61, 64, 199]), np.arange(200)])
def test_totals_skip_what_is_missing_or_infinite(share, firsts):
    values = holey(200, share)
    runs = pd.Series(values.copy()).groupby(np.searchsorted(firsts, np.arange(200), "right"))
    values[::2][np.isnan(values[::2])] = np.inf
    sums, counts = known_totals(values, firsts)
    assert sums == pytest.approx(runs.sum().to_numpy())
    assert counts.tolist() == runs.count().tolist()


@pytest.mark.parametrize("fewest", [1, 3])
def test_a_median_needs_enough_known_values(fewest):
    table = pd.DataFrame(holey((300, 6), 0.6))
    expected = table.median(axis=1).where(table.count(axis=1) >= fewest)
    np.testing.assert_allclose(known_median(table.to_numpy(), fewest), expected)
