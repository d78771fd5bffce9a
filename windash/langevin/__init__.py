"""From arrays to the coefficients and fixed points of a Langevin equation. Knows no turbines."""

from windash.langevin.field import Field, estimate, warm_up

__all__ = ["Field", "estimate", "warm_up"]
