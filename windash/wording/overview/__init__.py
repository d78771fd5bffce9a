"""The Overview's findings."""
