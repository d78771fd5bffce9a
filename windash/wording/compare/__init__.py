"""Whether a turbine has changed, in sentences: between two periods, and over a whole record."""

from windash.wording.compare.steps import history_findings, history_headline, step_finding
from windash.wording.compare.verdict import differences, findings, headline

__all__ = [
    "differences",
    "findings",
    "headline",
    "history_findings",
    "history_headline",
    "step_finding",
]
