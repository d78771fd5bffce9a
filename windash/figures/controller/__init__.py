"""The charts of the Controller page."""
