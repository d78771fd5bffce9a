"""The charts and tables of the State dynamics page."""
