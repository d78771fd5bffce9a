"""The arrays that an estimate starts from, and the increments of the signal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windash.base import Floats, InputError, Ints, Note

# The quantities to sum for a run of samples, as [column, sample]: finite, and 0 to leave one out.
Columns = Callable[[slice], Floats]


@dataclass(frozen=True)
class Samples:
    """A signal on a regular time grid, NaN where it was not measured, with what it depends on."""

    signal: Floats
    condition: Floats | None
    labels: NDArray[np.int8]  # 0 for no state
    states: int
    driver: Floats | None = None  # see `estimate`

    @classmethod
    def of(
        cls,
        signal: Floats,
        condition: Floats | None = None,
        labels: Ints | None = None,
        states: int | None = None,
        driver: Floats | None = None,
    ) -> "Samples":
        """Check and convert. `states` defaults to the highest label."""
        labels = np.zeros(len(signal), np.int8) if labels is None else np.asarray(labels)
        others = [other for other in (labels, condition, driver) if other is not None]
        if np.ndim(signal) != 1 or any(np.shape(other) != np.shape(signal) for other in others):
            raise InputError(Note("langevin.unequal_lengths"))
        if driver is not None and condition is None:
            raise InputError(Note("langevin.lone_driver"))
        highest = int(labels.max(initial=0))
        states = highest if states is None else states
        if labels.min(initial=0) < 0 or not highest <= states <= 100:
            raise InputError(Note("langevin.bad_labels"))
        return cls(
            np.ascontiguousarray(signal, np.float64),
            None if condition is None else np.ascontiguousarray(condition, np.float64),
            np.ascontiguousarray(labels, np.int8),
            states,
            None if driver is None else np.ascontiguousarray(driver, np.float64),
        )

    def __len__(self) -> int:
        return len(self.signal)

    def increments(self, run: slice, lag: int) -> Floats:
        """x[i + lag] − x[i] for the samples of a run; not finite unless both were measured."""
        with np.errstate(invalid="ignore"):
            return ahead(self.signal, run, lag) - self.signal[run]

    def powers(self, lags: Sequence[int], orders: Sequence[int]) -> Columns:
        """The columns (x[i + lag] − x[i])^order, by lag and then by order. Order 0 counts."""

        def columns(run: slice) -> Floats:
            result = np.empty((len(lags), len(orders), run.stop - run.start))
            for of_lag, lag in zip(result, lags, strict=True):
                increments = self.increments(run, lag)
                measured = np.isfinite(increments)
                increments[~measured] = 0
                for column, order in zip(of_lag, orders, strict=True):
                    column[:] = increments if order else measured
                    for _ in range(order - 1):
                        column *= increments
            return result.reshape(-1, result.shape[-1])

        return columns


def ahead(values: Floats, run: slice, lag: int) -> Floats:
    """values[i + lag] for the samples of a run, with NaN beyond the end."""
    later = values[run.start + lag : run.stop + lag]
    short = run.stop - run.start - len(later)
    return np.append(later, np.full(short, np.nan)) if short else later


def read_only(array: NDArray) -> NDArray:
    """A read-only view, so that numba sees one type whether or not the record is memory-mapped."""
    view = array.view()
    view.flags.writeable = False
    return view
