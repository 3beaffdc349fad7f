"""Samples in memory: as a `Dataset` or a checked array, and even choices among them."""
