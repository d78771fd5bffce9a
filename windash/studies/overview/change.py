"""Whether the output changed within the record."""

from windash.studies.analysis import Analysis
from windash.studies.compare import Comparison, compare, halfway


def plain_analysis(analysis: Analysis) -> Analysis:
    """Findings are about power on wind, and never rest on the biased published estimator."""
    return analysis.using(signal="power", condition="wind_speed", estimator="refined")


def compare_halves(analysis: Analysis) -> Comparison:
    """The energy of the record's later half against that of the earlier."""
    analysis, split = plain_analysis(analysis), halfway(analysis)
    return compare(analysis.using(end=split), analysis.using(start=split), energy_only=True)
