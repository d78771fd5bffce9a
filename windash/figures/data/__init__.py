"""The charts and tables of the Data page."""
