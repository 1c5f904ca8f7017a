"""The revealed-preference model: prices, consistency, bounds and power."""
