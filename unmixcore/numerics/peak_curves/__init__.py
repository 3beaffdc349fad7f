"""One-peaked curves: their families, and their fit to a data set or to each sample."""
