"""The questions that users ask, each a function of an Analysis."""
