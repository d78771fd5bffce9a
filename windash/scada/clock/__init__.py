"""Stamps, zones and steps: written times to one clock."""
