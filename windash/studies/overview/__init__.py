"""A turbine's totals, for the Overview."""
