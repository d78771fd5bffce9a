"""What a fleet's result says: of its ranking, of where to look first, and in sum."""

from windash.wording.fleet.ranking import findings, turbine_table
from windash.wording.fleet.reasons import look_first
from windash.wording.fleet.summary import notebook_html, summary

__all__ = ["findings", "look_first", "notebook_html", "summary", "turbine_table"]
