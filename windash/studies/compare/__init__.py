"""Has a turbine changed? A reference period against a test period, at equal wind."""

from windash.studies.compare.result import Comparison
from windash.studies.compare.study import compare, halfway

__all__ = ["Comparison", "compare", "halfway"]
