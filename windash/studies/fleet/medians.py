"""The fleet's median, and each turbine's ratio to it, at equal wind speed."""

import numpy as np

from windash.base import Floats
from windash.operation.wind_bins import BIN_M_S
from windash.studies.fleet.flags import FEWEST_TO_FLAG, Criteria, Ranking

_DEGREES_OF_FREEDOM = 10  # errors of fixed points come from a dozen or more groups of hours


def quantile(values: Floats, share: float = 0.5, fewest: int | None = None) -> Floats:
    """Down each column of [turbine, …], NaN where too few turbines have a value.

    By default that takes three, or all of a smaller fleet: the median of two follows an odd one.
    """
    known = np.isfinite(values)
    if fewest is None:
        fewest = min(FEWEST_TO_FLAG, int(known.any(axis=1).sum()))
    enough, found = known.sum(axis=0) >= max(fewest, 1), np.full(values.shape[1], np.nan)
    if enough.any():
        found[enough] = np.nanquantile(values[:, enough], share, axis=0)
    return found


def weighted_means(values: Floats, weights: Floats) -> Floats:
    """Along each row, over the values that it has."""
    used = np.where(np.isfinite(values), np.nan_to_num(weights), 0)
    return ratio((used * np.nan_to_num(values)).sum(axis=1), used.sum(axis=1))


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """NaN where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def log_ranking(
    values: Floats, errors: Floats, bandwidth_m_s: float, criteria: Criteria
) -> Ranking:
    """The mean over wind speeds of log(value / median), given the values' relative `errors`.

    The weights are the fleet's, not a turbine's own, so that all are judged in the same winds.
    """
    logs = np.log(np.where(values > 0, values, np.nan))
    differences = logs - quantile(logs)
    weights = np.where(np.isfinite(differences), ratio(np.ones(1), quantile(errors) ** 2), 0)
    weights = np.nan_to_num(weights)
    means = weighted_means(differences, weights)
    if (count := int(np.isfinite(means).sum())) < 2:
        means[:] = np.nan
    else:
        means -= np.nanmedian(means)
    # Nodes within one kernel share their samples, and the median has an error of its own.
    inflation = max(2 * bandwidth_m_s / BIN_M_S, 1) * (1 + 1 / max(count, 1))
    variances = inflation * np.nansum((weights * errors) ** 2, axis=1)
    errors_of_means = ratio(np.sqrt(variances), weights.sum(axis=1))
    return Ranking(means, errors_of_means, _DEGREES_OF_FREEDOM, criteria)
