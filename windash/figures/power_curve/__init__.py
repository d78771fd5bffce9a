"""The charts and tables of the Power curve page."""
