"""What a turbine did, from the levels of its signals, and what it could have made."""
