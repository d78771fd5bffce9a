"""The operational states: epochs, their clusters, boundaries and the saved model."""
