"""How the samples relate: cores and gaps, groups and places, replicates, odd ones, and second tables."""
