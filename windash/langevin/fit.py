"""What either estimator knows at the supported nodes."""

from dataclasses import dataclass

from windash.base import Bools, Floats


@dataclass(frozen=True)
class Fit:
    """Arrays are [node] or [replicate, node], over the true entries of `supported` in order."""

    supported: Bools  # [state, condition, signal]
    samples: Floats
    degrees_of_freedom: Floats  # of the standard errors; NaN where there are none
    pull: Floats  # replicates of a positive multiple of the drift: its zeros are the fixed points
    drift: Floats  # replicates
    diffusion: Floats  # replicates
    # Only from `refined`:
    memory: tuple[Floats, Floats] | None = None  # replicates of ρ₁ and ρ₂
    mahalanobis: Floats | None = None  # the node's distance from its samples, in their deviations
    spread: Floats | None = None  # that deviation for the signal, in bandwidths
