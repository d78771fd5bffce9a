"""The Losses page: totals, events, causes and the farm."""
