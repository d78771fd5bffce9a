"""The charts and tables of the Fleet page."""
