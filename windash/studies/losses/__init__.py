"""What a turbine lost, when, and why."""
