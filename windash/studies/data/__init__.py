"""What a record holds: its quality and its signals."""
