"""How the turbine moves between its states."""
