"""Roles, units and turbines: what each column is, and whose."""
