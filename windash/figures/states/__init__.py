"""The charts and tables of the States page."""
