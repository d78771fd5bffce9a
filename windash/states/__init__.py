"""Operational states: epochs' correlation matrices, their tree, silhouettes and boundaries."""


def warm_up() -> None:
    """Compile this layer's kernels, or load them from numba's cache."""
    import numpy as np

    from windash.states.matrices import epoch_moments
    from windash.states.silhouettes import silhouettes

    ramp = np.arange(4.0)
    epoch_moments([ramp, ramp], np.array([0, 4], np.int64), 2)
    silhouettes(ramp[:, None], np.array([[0, 0, 1, 1]]))
