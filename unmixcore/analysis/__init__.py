"""Statistics of fits and of grain-size curves."""
