"""Has a turbine changed? A reference period against a test period, at equal wind."""
