"""The charts and tables of the Jumps page."""
