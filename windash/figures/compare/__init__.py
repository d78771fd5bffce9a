"""The charts and tables of the Compare page."""
