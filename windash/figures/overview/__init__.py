"""The charts and tables of the Overview page."""
